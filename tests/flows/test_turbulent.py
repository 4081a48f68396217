import numpy as np
import pytest

import gyrolib as gl
from gyrolib.flows import diagnostics, snapshots


def test_the_shipped_snapshots_are_developed_turbulence():
    found = [diagnostics.summary(snapshot.solver()) for snapshot in snapshots.shipped_snapshots()]
    mean = {name: gl.Estimate.of([row[name] for row in found]) for name in found[0]}
    assert 55 < mean["reynolds"].mean < 65
    assert abs(mean["dissipation"].mean - 1) < 5 * mean["dissipation"].error
    assert abs(mean["skewness"].mean + 0.51) < 0.01 + 5 * mean["skewness"].error  # Wray's DNS: −0.50 to −0.52
    assert sum(path.stat().st_size for path in snapshots.SHIPPED.iterdir()) < 10e6


def test_rescaling_gives_the_ensemble_its_stated_scales():
    flow = gl.TurbulentFlow(u_rms=2, tau_k=3)
    together = gl.FlowEnsemble(flow.snapshot(seed) for seed in range(8))
    assert (together.u_rms, together.tau_k) == pytest.approx((2, 3), rel=2e-3)


@pytest.mark.parametrize("frozen", [True, False])
def test_swimmers_see_the_solvers_field_at_their_own_time(frozen):
    flow = gl.TurbulentFlow(u_rms=2, tau_k=3, frozen=frozen)
    duration = 3 * flow.replace(frozen=False).update_interval
    end = gl.trajectories(gl.Swimmer(turn_rate=0), flow, gl.policies.naive, duration=duration, seed=1).isel(time=-1)
    (speed, time), solver = flow.units, snapshots.shipped_snapshots()[0].solver()
    for _ in range(0 if frozen else 8):
        solver.step(duration / time / 8)
    u, gradient = gl.GriddedFlow(speed * solver.velocity, solver.box_size[0] * speed * time).sample(end.position)
    assert np.allclose(end.u, u, atol=5e-3) and np.allclose(end.gradient, gradient, atol=5e-3)


def test_new_snapshots_survive_their_files(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "SPIN_UP", 2)
    snapshots.make_snapshots(tmp_path, 1, seed=4, grid=16)
    solver = snapshots.random_start(gl.engine.workers.stream(4), 16)
    snapshots.run(solver, 2)
    stored = gl.TurbulentFlow(snapshots=tmp_path).snapshots[0].velocity()
    assert np.std(stored - solver.velocity) < 0.01 * np.std(solver.velocity)
    with pytest.raises(gl.InputError, match="exists"):
        snapshots.make_snapshots(tmp_path, 1, seed=4, grid=16)
