import numpy as np
import pytest

import gyrolib as gl
from gyrolib.flows import diagnostics, snapshots, spectral


def taylor_green(shape, **options):
    x, y, z = np.meshgrid(*(2 * np.pi / n * np.arange(n) for n in shape), indexing="ij")
    velocity = np.stack([np.sin(x) * np.cos(y) * np.cos(z), -np.cos(x) * np.sin(y) * np.cos(z), 0 * x], axis=-1)
    return gl.NavierStokes(velocity, 2 * np.pi, 1 / 1600, **options)


def after(solver, duration, steps):
    for _ in range(steps):
        solver.step(duration / steps)
    return solver


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-8), ("float32", 2e-6)])
def test_taylor_green_matches_spectraldns(dtype, tolerance):
    solver = after(taylor_green((32, 32, 32), dtype=dtype), 0.1, 20)
    assert solver.energy == pytest.approx(0.124953117517, abs=tolerance)
    assert solver.dissipation * 1600 / 2 == pytest.approx(0.375249930801, abs=tolerance)


def test_taylor_green_matches_incompact3d_on_an_uneven_grid():
    solver = taylor_green((32, 35, 30))
    for energy, dissipation in [(0.124515267, 5.188187e-4), (0.123916766, 7.075597e-4)]:
        after(solver, 1, 100)
        assert (solver.energy, solver.dissipation) == pytest.approx((energy, dissipation), rel=1e-3)
        assert solver.energy == pytest.approx(energy, abs=2e-6)


def test_a_uniform_current_carries_a_wave_downstream():
    x = 4 * np.pi / 16 * np.arange(16)[:, None, None] + np.zeros((16, 4, 6))
    solver = gl.NavierStokes(np.stack([1 + 0 * x, np.sin(x), 0 * x], axis=-1), (4 * np.pi, 1, 2), 0.1)
    assert np.allclose(after(solver, 1, 100).velocity[..., 1], np.exp(-0.1) * np.sin(x - 1), atol=1e-4)


def test_products_are_free_of_aliasing():
    noise = np.random.default_rng(1).normal(size=(12, 12, 12, 3))
    coarse = gl.NavierStokes(noise, 1, 0, dtype="float64")
    fine = gl.NavierStokes(spectral.to_grid(coarse.spectrum, (32, 32, 32)), 1, 0, dtype="float64")
    kept = (slice(None), *np.ix_(*spectral.mode_numbers((12, 12, 12))))
    before = coarse.spectrum.copy()
    changes = after(coarse, 1e-7, 1).spectrum - before, after(fine, 1e-7, 1).spectrum[kept] - before
    assert abs(changes[0] - changes[1]).max() < 1e-4 * abs(changes[1]).max()


def test_time_stepping_is_second_order_even_with_uneven_steps():
    start = snapshots.random_start(np.random.default_rng(1), 16)

    def run(pairs):
        solver = gl.NavierStokes(start.velocity, start.box_size, 1, 1, dtype="float64")
        for share in [0.4, 0.6] * pairs:
            solver.step(share * 0.4 / pairs)
        return solver.velocity

    coarse, medium, fine = run(10), run(20), run(40)
    assert np.log2(np.linalg.norm(coarse - medium) / np.linalg.norm(medium - fine)) == pytest.approx(2, abs=0.1)


def test_the_energy_budget_closes_and_parseval_holds():
    solver = snapshots.random_start(np.random.default_rng(1), 24)
    energy, dissipation = solver.energy, [solver.dissipation]
    dissipation += [after(solver, 0.01, 1).dissipation for _ in range(100)]
    assert solver.energy - energy == pytest.approx(1.0 - np.trapezoid(dissipation, dx=0.01), abs=1e-3)
    assert solver.energy == pytest.approx(1.5 * np.mean(solver.velocity.astype(float) ** 2), rel=1e-5)
    k, spectrum = diagnostics.energy_spectrum(solver)
    assert spectrum.sum() * k[1] == pytest.approx(solver.energy, rel=1e-5)


def test_a_restart_continues_bit_for_bit():
    first, second = (snapshots.random_start(np.random.default_rng(seed), 16) for seed in (1, 2))
    second.restore(after(first, 0.1, 5).state())
    assert np.array_equal(after(first, 0.1, 5).velocity, after(second, 0.1, 5).velocity)


def test_an_unstable_step_stops_with_advice_before_any_nan():
    solver = snapshots.random_start(np.random.default_rng(1), 16)
    with pytest.raises(gl.UnstableStepError, match="dt below"):
        after(solver, 100, 100)
    assert np.isfinite(solver.velocity).all()


def test_forcing_needs_something_to_amplify():
    with pytest.raises(gl.InputError, match="power"):
        gl.NavierStokes(np.zeros((8, 8, 8, 3)), 1, 1, power=1)
