"""The kernels of `functional.spectra`. A spectrum is held as its real and imaginary parts by turns."""

from typing import Annotated

from torchtts.kernels.lanes import WIDTH, counting, load, maximum, minimum, splat, sqrt, store, total
from torchtts.kernels.maths import TINY_POWER, exp, load_complex, store_complex
from torchtts.kernels.signatures import RESULT, SCRATCH, Floats, Longs, kernel


@kernel
def cut_frames(
    wave: Annotated[Floats, "samples"],
    starts: Annotated[Longs, "..."],
    window: Annotated[Floats, "size"],
    frames: Annotated[Floats, "... size", RESULT],
) -> None:
    for frame in range(len(starts)):
        start = starts[frame]
        for at in range(0, len(window), WIDTH):
            store(frames, (frame, at), load(wave, start + at) * load(window, at))


@kernel
def add_frames(
    wave: Annotated[Floats, "samples"],
    starts: Annotated[Longs, "..."],
    window: Annotated[Floats, "size"],
    frames: Annotated[Floats, "... size"],
) -> None:
    for frame in range(len(starts)):
        start = starts[frame]
        for at in range(0, len(window), WIDTH):
            store(wave, start + at, load(wave, start + at) + load(frames, (frame, at)) * load(window, at))


@kernel
def power(spectra: Annotated[Floats, "... parts"], bins: int, powers: Annotated[Floats, "... bins", RESULT]) -> None:
    """Without lanes, whose products and sums fuse. So it rounds exactly as the tensor version does, and a voice's
    tables are the same whichever of the two derived them."""
    for frame in range(len(spectra)):
        for at in range(bins):
            real = spectra[frame, 2 * at]
            imaginary = spectra[frame, 2 * at + 1]
            powers[frame, at] = real * real + imaginary * imaginary


@kernel
def apply_gains(
    spectra: Annotated[Floats, "... parts"],
    log_gains: Annotated[Floats, "... bins"],
    log_levels: Annotated[Floats, "..."],
    limit: float,
    changed: Annotated[Floats, "... parts", RESULT],
    gains: Annotated[Floats, "bins", SCRATCH],
) -> None:
    bins = len(gains)
    for frame in range(len(spectra)):
        power_before = power_after = splat(0)
        for at in range(0, bins, WIDTH):
            real, imaginary = load_complex(spectra[frame], at)
            is_bin = counting() < bins - at
            powers = real * real + imaginary * imaginary + TINY_POWER * is_bin
            gain = exp(maximum(minimum(load(log_gains, (frame, at)), limit), -limit))
            store(gains, at, gain)
            power_before += powers
            power_after += powers * gain * gain
        level = sqrt(total(power_before) / total(power_after)) * exp(splat(log_levels[frame]))
        for at in range(0, bins, WIDTH):
            real, imaginary = load_complex(spectra[frame], at)
            gain = level * load(gains, at)
            store_complex(changed[frame], at, gain * real, gain * imaginary)
