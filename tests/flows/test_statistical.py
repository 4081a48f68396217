import math

import numpy as np
import pytest

import gyrolib as gl
from gyrolib.flows.spline import sample_points

FLOW = gl.StatisticalFlow(u_rms=3, tau_k=0.5, kubo=2)
POINTS = np.random.default_rng(1).uniform(0, 8 * FLOW.length, (500, 3))


@pytest.fixture(scope="module")
def samples():
    waters = (FLOW.pick(seed) for seed in range(300))
    return tuple(map(np.array, zip(*(sample_points(water.spline, POINTS) for water in waters), strict=True)))


def test_speed_and_gradients_are_isotropic_and_of_the_stated_size(agree, samples):
    u, a = samples[0], samples[1] * FLOW.tau_k
    for i, j in [(0, 1), (1, 2), (2, 0)]:
        agree(gl.Estimate.of((u[..., i] ** 2).mean(axis=1)), 3**2 / 3)
        for product, fifteenths in [
            (a[..., i, i] ** 2, 1),
            (a[..., i, j] ** 2, 2),
            (a[..., i, j] * a[..., j, i], -0.5),
        ]:
            agree(gl.Estimate.of(product.mean(axis=1)), fifteenths / 15)
    assert np.trace(a, axis1=2, axis2=3).std() < 0.01


def test_random_spheroids_tumble_at_the_known_rate(agree, samples):
    from gyrolib import dynamics

    body = dynamics.body_of(gl.Swimmer(reorientation_time=math.inf))
    n = np.random.default_rng(2).normal(size=(3, 300, 500))
    n /= np.linalg.norm(n, axis=0)
    omega = dynamics.angular_velocity(body, n, n, n, samples[1].transpose(3, 2, 0, 1), (0, 0))
    agree(gl.Estimate.of((dynamics.cross(omega, n) ** 2).sum(axis=0).mean(axis=1) * 0.5**2), 1 / 6 + 0.6**2 / 10)


def test_swimmers_feel_the_flow_forget_itself_in_a_lifetime(agree):
    flow = gl.StatisticalFlow(kubo=0.02)  # so brief that a tracer hardly moves
    tracer = gl.Swimmer(speed=0, density_ratio=1)
    options = {"swimmers": 128, "duration": flow.lifetime, "interval": flow.lifetime}
    u = np.array([gl.trajectories(tracer, flow, gl.policies.naive, seed=seed, **options).u for seed in range(40)])
    assert flow.lifetime == pytest.approx(0.02 * 5**0.5)
    agree(gl.Estimate.of((u[:, 0] * u[:, 1]).sum(axis=-1).mean(axis=1) / 6.7**2), math.exp(-1))
    agree(gl.Estimate.of((u[:, 1] ** 2).sum(axis=-1).mean(axis=1) / 6.7**2), 1)


def test_a_sea_follows_from_its_dissipation():
    assert gl.StatisticalFlow.from_dissipation(100, u_rms=10, viscosity=4).tau_k == pytest.approx(0.2)


@pytest.mark.parametrize("changes", [{"u_rms": 0}, {"tau_k": math.inf}, {"kubo": -1}, {"kubo": math.nan}, {"box": 1}])
def test_impossible_flows_are_refused_by_name(changes):
    with pytest.raises(gl.InputError, match=next(iter(changes))):
        gl.StatisticalFlow(**changes)
