import mpmath as mp
import numpy as np
import pytest

import gyrolib as gl
from gyrolib import theory

EDGE = 0.5**0.5
RANGE = [
    0,
    1e-12,
    1e-8,
    1e-5,
    1e-4,
    1e-3,
    0.003,
    *np.linspace(0.01, 0.99, 15),
    EDGE - 1e-9,
    EDGE,
    EDGE + 1e-9,
    1 - 1e-9,
]


def band(t, low, high):
    """The contribution of swimmers with q_z between low and high whose p_z starts above the threshold."""

    def integrand(q):
        w = mp.sqrt(abs(1 - t * t - q * q))
        return 2 / mp.pi * w * mp.atan2(w, t)

    return mp.quad(integrand, [low, (low + 99 * high) / 100, high])


@pytest.mark.parametrize("threshold", RANGE)
def test_both_alignments_match_quadrature(threshold):
    with mp.workdps(25):
        t = mp.mpf(float(threshold))
        top = mp.sqrt(1 - t * t)
        planar, two = band(t, 0, top), 2 * band(t, 0, min(t, top))
        if t < top:
            both = mp.quad(
                lambda q: 2 / mp.pi * mp.atan2(mp.sqrt(abs(top**2 - q * q)), t), [t, (t + 99 * top) / 100, top]
            )
            two += mp.sqrt(1 - 2 * t * t) * both
    assert abs(theory.planar_alignment(threshold) - planar) < 1e-12
    assert abs(theory.two_signal_alignment(threshold) - two) < 1e-12


@pytest.mark.parametrize("t", [0.05, 0.37, 0.75, 0.99])
def test_the_planar_alignment_is_the_hypergeometric_formula(t):
    formula = 4 / (3 * mp.pi) * (1 - t * t) ** 1.5 / t * mp.hyp3f2(0.5, 1, 2, 1.5, 2.5, 1 - 1 / t**2)
    assert abs(theory.planar_alignment(t) - formula) < 1e-12


def test_series_and_limits_have_the_stated_order():
    for t in (0.02, 0.05):
        assert abs(theory.planar_alignment(t) - theory.planar_series(t)) < 3 * t**3
        assert abs(theory.two_signal_alignment(t) - theory.two_signal_series(t)) < 3 * t**6
    assert theory.planar_alignment(1 - 1e-6) == pytest.approx(theory.planar_near_one(1 - 1e-6), rel=1e-5)
    assert theory.two_signal_alignment(1 - 1e-6) == pytest.approx(theory.two_signal_near_one(1 - 1e-6), rel=1e-5)


@pytest.mark.parametrize("alignment", [theory.planar_alignment, theory.two_signal_alignment])
def test_any_shape_and_any_threshold(alignment):
    assert isinstance(alignment(0.3), float)
    assert alignment([[0.3, 1], [2, np.inf]]).tolist() == [[alignment(0.3), 0], [0, 0]]
    for bad in (-0.1, [0.2, np.nan], "x"):
        with pytest.raises(gl.InputError, match="threshold"):
            alignment(bad)
