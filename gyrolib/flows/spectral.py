"""Fourier transforms for the turbulence solver, which skip the zeros of the 3/2 rule.

A spectrum is indexed [component, kx, ky, kz]. It holds the modes 0 … m, −m … −1 along x and y, and 0 … m
along z, where m is the last mode below the Nyquist one. The velocity is the plain sum over modes.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gyrolib.engine.compilation import kernel

Shape = tuple[int, ...]
_ONE, _TWO = np.uintp(1), np.uintp(2)  # unsigned indices cannot wrap around, so their loops vectorise


def mode_numbers(shape: Shape) -> list[np.ndarray]:
    """The whole-number wavenumbers along x, y and z that a grid of this shape keeps."""
    mx, my, mz = ((n - 1) // 2 for n in shape)
    return [np.r_[: mx + 1, -mx:0], np.r_[: my + 1, -my:0], np.arange(mz + 1)]


def wavevectors(shape: Shape, box_size: tuple[float, ...]) -> list[np.ndarray]:
    """kx, ky and kz (1/mm), shaped to broadcast against one component of a spectrum."""
    axes = [2 * np.pi / side * modes for modes, side in zip(mode_numbers(shape), box_size, strict=True)]
    return list(np.meshgrid(*axes, indexing="ij", sparse=True))


def to_spectrum(velocity: np.ndarray) -> np.ndarray:
    """The spectrum of `velocity[i, j, k, component]`."""
    from scipy import fft

    full = fft.rfftn(np.moveaxis(velocity, -1, 0), axes=(1, 2, 3), norm="forward")
    return np.ascontiguousarray(full[(slice(None), *np.ix_(*mode_numbers(velocity.shape[:3])))])


def spread(spectrum: np.ndarray, full: np.ndarray) -> None:
    """Copy the kept modes into the layout of a real FFT, which also has Nyquist modes."""
    for x in _halves(spectrum.shape[-3]):
        for y in _halves(spectrum.shape[-2]):
            full[..., x, y, : spectrum.shape[-1]] = spectrum[..., x, y, :]


def to_grid(spectrum: np.ndarray, shape: Shape) -> np.ndarray:
    """The velocity[i, j, k, component] of a spectrum."""
    from scipy import fft

    full = np.zeros((3, shape[0], shape[1], shape[2] // 2 + 1), spectrum.dtype)
    spread(spectrum, full)
    return np.moveaxis(fft.irfftn(full, shape, axes=(1, 2, 3), norm="forward", overwrite_x=True), 0, -1)


def mode_energy(spectrum: np.ndarray) -> np.ndarray:
    """Each stored mode's share of ½⟨u²⟩. A mode with kz > 0 also stands for its mirror image."""
    energy = (spectrum.real**2 + spectrum.imag**2).sum(axis=0, dtype=np.float64)
    energy[..., 0] /= 2
    return energy


def solenoidal(spectrum: np.ndarray, k: list[np.ndarray]) -> np.ndarray:
    """The part of a spectrum that has no divergence."""
    along = sum(ki * ui for ki, ui in zip(k, spectrum, strict=True))
    along = along / np.maximum(k[0] ** 2 + k[1] ** 2 + k[2] ** 2, 1e-300)
    return np.array([ui - ki * along for ki, ui in zip(k, spectrum, strict=True)], spectrum.dtype)


def _halves(count: int) -> tuple[slice, slice]:
    """Where the modes 0 … m and −m … −1 sit, along an axis of any length."""
    return slice(count // 2 + 1), slice(-(count // 2), None)


@kernel
def _multiply(velocity: np.ndarray, stress: np.ndarray) -> Any:
    """Fill in the five products, and return the largest u²."""
    peak = np.int32(0)  # positive floats sort as their bits do, and a maximum of integers vectorises
    for i in range(velocity.shape[1]):
        u, v, w = velocity[0, i], velocity[1, i], velocity[2, i]
        stress[0, i] = u * u - w * w
        stress[1, i] = v * v - w * w
        stress[2, i] = u * v
        stress[3, i] = u * w
        stress[4, i] = v * w
        peak = max(peak, np.float32(u * u + v * v + w * w).view(np.int32))
    return np.int32(peak).view(np.float32)


@kernel
def _pair_up(lines: np.ndarray, pairs: np.ndarray) -> None:
    """Make the whole spectrum of a + ib from the half spectra of two real lines, a and b."""
    for pair in range(len(pairs)):
        a, b, both = lines[2 * pair], lines[2 * pair + 1], pairs[pair]
        for k in range(len(a) // 2):
            both[2 * k], both[2 * k + 1] = a[2 * k] - b[2 * k + 1], a[2 * k + 1] + b[2 * k]
        for k in range(1, len(a) // 2):
            mirror = np.uintp(len(both) // 2 - k)
            both[_TWO * mirror], both[_TWO * mirror + _ONE] = a[2 * k] + b[2 * k + 1], b[2 * k] - a[2 * k + 1]


@kernel
def _take_apart(pairs: np.ndarray, lines: np.ndarray) -> None:
    """The inverse of `_pair_up`, times two."""
    for pair in range(len(pairs)):
        a, b, both = lines[2 * pair], lines[2 * pair + 1], pairs[pair]
        a[0], a[1], b[0], b[1] = 2 * both[0], 0, 2 * both[1], 0
        for k in range(1, len(a) // 2):
            mirror = np.uintp(len(both) // 2 - k)
            re, im, mirror_re, mirror_im = (
                both[2 * k],
                both[2 * k + 1],
                both[_TWO * mirror],
                both[_TWO * mirror + _ONE],
            )
            a[2 * k], a[2 * k + 1] = re + mirror_re, im - mirror_im
            b[2 * k], b[2 * k + 1] = im + mirror_im, mirror_re - re


class MomentumFlux:
    """Computes the spectrum of u_i u_j − δ_ij w², free of aliasing.

    Taking w² off the diagonal only changes the pressure, and leaves five products in place of six
    (Basdevant's form). Each transform goes axis by axis through slabs that fit in the processor's cache,
    and lines that are all padding are never transformed. Along z, two real lines travel as one complex one.
    """

    def __init__(self, shape: Shape, dtype: Any) -> None:
        import pyfftw

        _, my, mz = (len(modes) for modes in mode_numbers(shape))
        px, py, pz = ((3 * n + 3) // 4 * 2 for n in shape)  # 3n/2, rounded up to even
        complex_type = np.result_type(dtype, np.complex64)
        self.gain = 2 * px * py * pz  # nothing normalises: the flux comes out this many times too large
        self._dtype = dtype

        def array(*shape: int) -> np.ndarray:
            return pyfftw.zeros_aligned(shape, complex_type)

        def plan(direction: str, *shape: int) -> Any:
            # Timed planning would change the rounding, and so the turbulence, from run to run.
            return pyfftw.FFTW(array(*shape), array(*shape), (1,), f"FFTW_{direction}", ("FFTW_ESTIMATE",))

        self._mixed = array(px, 5, my, mz)  # real space along x, Fourier space along y and z
        self._x_back, self._x_forth = plan("BACKWARD", 3, px, mz), plan("FORWARD", 5, px, mz)
        self._y_back, self._y_forth = plan("BACKWARD", 3, py, mz), plan("FORWARD", 5, py, mz)
        self._z_back, self._z_forth = plan("BACKWARD", 3 * py // 2, pz), plan("FORWARD", 5 * py // 2, pz)

    def _real(self, array: np.ndarray) -> np.ndarray:
        return array.reshape(-1, array.shape[-1]).view(self._dtype)

    def slabs(self, spectrum: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
        """Yield each index along ky with flux[product, kx, kz]. The array is reused for the next slab."""
        _, mx, my, mz = spectrum.shape
        for j in range(my):
            for half in _halves(mx):
                self._x_back.input_array[:, half] = spectrum[:, half, j]
            self._x_back.execute()
            self._mixed[:, :3, j] = self._x_back.output_array.swapaxes(0, 1)
        u_lines, u_pairs = self._real(self._y_back.output_array), self._real(self._z_back.input_array)
        velocity = self._real(self._z_back.output_array).reshape(3, -1)
        stress = self._real(self._z_forth.input_array).reshape(5, -1)
        flux_pairs, flux_lines = self._real(self._z_forth.output_array), self._real(self._y_forth.input_array)
        self.peak_speed = 0.0
        for plane in self._mixed:
            for half in _halves(my):
                self._y_back.input_array[:, half] = plane[:3, half]
            self._y_back.execute()
            _pair_up(u_lines, u_pairs)
            self._z_back.execute()
            self.peak_speed = max(self.peak_speed, _multiply(velocity, stress) ** 0.5)
            self._z_forth.execute()
            _take_apart(flux_pairs, flux_lines)
            self._y_forth.execute()
            for half in _halves(my):
                plane[:, half] = self._y_forth.output_array[:, half]
        for j in range(my):
            self._x_forth.input_array[:] = self._mixed[:, :, j].swapaxes(0, 1)
            self._x_forth.execute()
            yield j, self._x_forth.output_array
