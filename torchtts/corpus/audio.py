"""Reading recordings, and what can be told from their sound alone."""

import re
import shlex
from dataclasses import dataclass
from pathlib import Path

import soundfile
import torch
from torch import Tensor

from torchtts.errors import Error
from torchtts.functional.cepstra import frames
from torchtts.functional.filters import band_pass, resample

READABLE = frozenset(
    ".wav .flac .mp3 .ogg .oga .opus .aif .aiff .aifc .au .snd .caf .w64 .rf64 .sph .nist .voc".split()
)
CONVERTIBLE = frozenset(".m4a .m4b .mp4 .aac .wma .webm .amr .3gp .mov".split())
STANDARD_RATES = (16_000, 22_050, 24_000, 32_000, 44_100, 48_000)
SHORTEST = 0.25
LOUD_RMS = 0.1
_RUMBLE = 50.0
_SURVEYED_SECONDS = 60.0


@dataclass(frozen=True)
class Sound:
    """A recording's length in seconds, its rate and bandwidth in Hz, the share of its samples that are clipped, how
    many dB its speech stands above its noise, and the share of it that is silent."""

    seconds: float
    sample_rate: int
    bandwidth: float
    clipped: float
    signal_to_noise: float
    silent: float


def read_audio(path: Path, start: float = 0.0, end: float | None = None) -> tuple[Tensor, int]:
    """The part of a file between two times in seconds, as mono (samples,), and its rate."""
    if path.suffix.lower() in CONVERTIBLE:
        source, target = (shlex.quote(str(name.absolute())) for name in (path, path.with_suffix(".wav")))
        raise Error(f"{path.name} is in a format that cannot be read. Convert it: ffmpeg -i {source} {target}")
    try:
        with path.open("rb") as handle, soundfile.SoundFile(handle) as file:
            rate = file.samplerate
            if not 4000 <= rate <= 384_000:
                raise Error(f"{path.name} has a rate of {rate} Hz. Resample it to between 16 and 48 kHz.")
            if _is_truncated(file.extra_info):
                raise Error(f"{path.name} is truncated: its header promises more audio. Copy or record it again.")
            first = min(round(start * rate), file.frames)
            if first:
                file.seek(first)
            count = file.frames - first if end is None else min(round(end * rate), file.frames) - first
            channels = torch.from_numpy(file.read(count, dtype="float32", always_2d=True))
    except (OSError, soundfile.SoundFileError) as error:
        cause = getattr(error, "strerror", None) or getattr(error, "error_string", "unknown cause")
        raise Error(
            f"{path.name} is unreadable or truncated ({cause.rstrip('.')}). Save it again as WAV or FLAC."
        ) from None
    if not channels.isfinite().all():
        raise Error(f"{path.name} holds samples that are not numbers. Export it again.")
    mixed, power = channels.mean(1), channels.square().sum(0)
    # Channels of opposite polarity cancel, and a dead one only adds noise.
    return mixed if mixed.square().sum() >= 0.4 * power.max() else channels[:, power.argmax()], rate


def survey(path: Path, start: float = 0.0, end: float | None = None) -> Sound:
    """Measure a recording from its first minute. Raises where nothing could be made of it."""
    wave, rate = read_audio(path, start, start + _SURVEYED_SECONDS if end is None else end)
    seconds = len(wave) / rate
    if end is None and seconds >= _SURVEYED_SECONDS:
        with path.open("rb") as handle:
            seconds = soundfile.info(handle).duration
    if seconds < SHORTEST:
        raise Error(
            f"{path.name} is too short ({1000 * seconds:.0f} ms)." if len(wave) else f"{path.name} has no samples."
        )
    size = 1 << (rate // 40).bit_length()
    spectra = torch.fft.rfft(frames(wave - wave.mean(), size, size) * torch.blackman_window(size))[:, 2:]
    power = spectra.real.square() + spectra.imag.square() + 1e-20
    level = 10 * power.sum(1).log10()
    quiet, loud = level.quantile(0.05), level.quantile(0.95)
    if float((wave - wave.mean()).abs().max()) < 1e-4:
        raise Error(f"{path.name} is silent. Check the microphone and record it again.")
    whole, noise = (torch.nn.functional.avg_pool1d(part.mean(0)[None], 4)[0] for part in (power, power[level <= quiet]))
    held = ((whole > 1e-6 * whole.max()) & ((whole > 3 * noise) | (whole > 1e-4 * whole.max()))).nonzero()
    at_peak = wave.abs() >= 0.999 * wave.abs().max()
    return Sound(
        seconds=seconds,
        sample_rate=rate,
        bandwidth=min((4 * int(held.max()) + 4) * rate / size, rate / 2),
        clipped=float((at_peak[1:] & at_peak[:-1]).float().mean()),
        signal_to_noise=min(float(loud - quiet), 99.0),
        silent=float((level < torch.maximum(loud - 35, quiet + 3)).float().mean()),
    )


def standard_rate(bandwidth: float) -> int:
    """The lowest usual rate that holds `bandwidth` Hz, give or take a resampler's transition band."""
    return next((rate for rate in STANDARD_RATES if bandwidth <= 0.54 * rate), STANDARD_RATES[-1])


def condition(wave: Tensor, sample_rate: int, new_rate: int) -> Tensor:
    """Without rumble (Bonn 2.3), at `new_rate`, and with loud speech near `LOUD_RMS`."""
    wave = band_pass(resample(wave - wave.mean(), sample_rate, new_rate), new_rate, low=_RUMBLE)
    power = frames(wave, new_rate // 40, new_rate // 40).square().mean(1)
    loud = power[power >= 0.1 * power.quantile(0.97)].mean().sqrt()
    return wave * min(LOUD_RMS / max(float(loud), 1e-9), 0.99 / max(float(wave.abs().max()), 1e-9))


def _is_truncated(header_log: str) -> bool:
    """libsndfile reads a cut-off WAV or AIFF without complaint, but logs it. Streamed files give no real length."""
    found = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", header_log)
    return bool(found and int(found[2]) + 64 < int(found[1]) < 0x7FFF0000)
