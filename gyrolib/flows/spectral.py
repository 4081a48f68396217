"""Velocity fields in Fourier space.

A spectrum is indexed [component, kx, ky, kz]. It holds the modes 0 … m, −m … −1 along x and y, and 0 … m
along z, where m is the last mode below the Nyquist one. The velocity is the plain sum over modes.
"""

import numpy as np

Shape = tuple[int, ...]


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
