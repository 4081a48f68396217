"""Runs in the peers' own environment. Sets one peer up, then prints one timing for each line it reads."""

import contextlib
import sys
import time

import numpy as np


def fluidsim(_field):
    from fluidsim.solvers.ns3d.solver import Simul

    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = params.oper.nz = 144
    params.oper.type_fft = "fft3d.with_pyfftw"
    params.output.HAS_TO_SAVE = False
    params.init_fields.type = "noise"
    sim = Simul(params)

    def one_right_hand_side():
        start = time.perf_counter()
        sim.tendencies_nonlin(sim.state.state_spect)
        return time.perf_counter() - start

    return one_right_hand_side


def parcels(field):
    import parcels
    from parcels._datasets.structured.generated import simple_UV_dataset

    velocity = np.load(field)  # in cells per step
    n, count, steps = len(velocity), 20_000, 20
    data = simple_UV_dataset(n_times=1, nz=n, ny=n, nx=n, maxdepth=n - 1, mesh="flat")
    data = data.assign_coords(lon=("XG", np.arange(n, dtype=float)), lat=("YG", np.arange(n, dtype=float)))
    for component, name in enumerate("UVW"):
        data[name] = ("time", "depth", "YG", "XG"), np.ascontiguousarray(velocity[..., component].T[None])
    fieldset = parcels.FieldSet.from_sgrid_conventions(data, mesh="flat")

    def euler(particles, fieldset):  # its cheapest scheme, which it ships for two dimensions only
        u, v, w = fieldset.UVW[particles]
        particles.dx += u * particles.dt
        particles.dy += v * particles.dt
        particles.dz += w * particles.dt

    def one_particle_step():
        x, y, z = np.random.default_rng(1).uniform(4, n - 5, (3, count))  # clear of the walls
        particles = parcels.ParticleSet(fieldset, x=x, y=y, z=z)
        start = time.perf_counter()
        particles.execute(euler, dt=1.0, runtime=float(steps), verbose_progress=False)
        elapsed = time.perf_counter() - start
        assert np.abs(particles.x - x).mean() > 0.1
        return elapsed / (count * steps)

    return one_particle_step


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        measure = {"fluidsim": fluidsim, "parcels": parcels}[sys.argv[1]](sys.argv[2])
    for _ in sys.stdin:
        with contextlib.redirect_stdout(sys.stderr):
            seconds = measure()
        print(seconds, flush=True)
