"""Reading recordings, and bringing them to one rate and level."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import soundfile
import torch
from torch import Tensor

from torchtts.corpus.decoding import check_limits, decoded_copy, has_decoder
from torchtts.corpus.quality import Sound, measure
from torchtts.errors import Error
from torchtts.functional.cepstra import frames
from torchtts.functional.filters import band_pass, resample

LOSSLESS_SUFFIXES = frozenset(".wav .flac .aif .aiff .aifc .au .snd .caf .w64 .rf64 .sph .nist .voc".split())
_NEED_DECODER = frozenset(".m4a .m4b .mp4 .m4v .aac .wma .webm .weba .mka .mkv .amr .3gp .3gpp .mov".split())
AUDIO_SUFFIXES = LOSSLESS_SUFFIXES | _NEED_DECODER | {".mp3", ".ogg", ".oga", ".opus"}
STANDARD_RATES = (16_000, 22_050, 24_000, 32_000, 44_100, 48_000)
SHORTEST = 0.25  # Seconds.
LOUD_RMS = 0.1  # Of full scale.
_HIGHEST_PEAK = 0.99  # Of full scale.
_LOUD_QUANTILE = 0.97  # Of the frames' powers.
_LOUD_SHARE = 0.1  # Of that power. Frames with more count as loud speech.
_FRAMES_A_SECOND = 40
_RUMBLE_HZ = 50.0
_SURVEYED_SECONDS = 60.0
_SILENT_PEAK = 1e-4  # Of full scale.
_LEAST_MIXED_POWER = 0.4  # Of the strongest channel's.
_USABLE_BAND = 0.54  # Of a sample rate: half, and a resampler's transition band.
_MP3_TAG_BYTES = 4096
_MP3_READ_SHARE = 0.98  # Of its bytes, which a reader must have passed at the last sample.
_HEADER_SLACK = 64  # Bytes by which some programs overstate the length of their audio.
_STREAMED_SIZE = 0x7FFF0000  # Bytes. A header that promises more was written before the length was known.


def read_audio(path: Path, start: float = 0.0, end: float | None = None) -> tuple[Tensor, int]:
    """The part of a file between two times in seconds, as mono (samples,), and its rate."""
    with _opened(path) as file:
        rate = file.samplerate
        first = min(round(start * rate), file.frames)
        if first:
            file.seek(first)
        last = file.frames if end is None else min(round(end * rate), file.frames)
        channels = torch.from_numpy(file.read(max(last - first, 0), dtype="float32", always_2d=True))
    if not channels.isfinite().all():
        raise Error(f"{path.name} holds samples that are not numbers. Export it again.")
    return _mono(channels), rate


def duration(path: Path) -> float:
    """In seconds."""
    with _opened(path) as file:
        return float(file.frames / file.samplerate)


def survey(path: Path, start: float = 0.0, end: float | None = None) -> Sound:
    """Measure a recording from a minute in its middle. Raises where nothing could be made of it."""
    whole_file = duration(path)
    end = whole_file if end is None else min(end, whole_file)
    seconds = max(end - start, 0.0)
    if start > 0 and not seconds:
        raise Error(f"its times, from {start:.1f} s, are no part of {path.name}, which lasts {whole_file:.1f} s.")
    spare = max(seconds - _SURVEYED_SECONDS, 0.0) / 2
    wave, rate = read_audio(path, start + spare, start + seconds - spare)
    if not len(wave):
        raise Error(f"{path.name} has no samples.")
    if len(wave) < SHORTEST * rate:
        raise Error(f"{path.name} is too short ({1000 * seconds:.0f} ms).")
    if float((wave - wave.mean()).abs().max()) < _SILENT_PEAK:
        raise Error(f"{path.name} is silent. Check the microphone and record it again.")
    return measure(wave, rate, seconds)


def standard_rate(bandwidth: float) -> int:
    """The lowest usual rate that holds `bandwidth` Hz, give or take a resampler's transition band."""
    return next((rate for rate in STANDARD_RATES if bandwidth <= _USABLE_BAND * rate), STANDARD_RATES[-1])


def condition(wave: Tensor, sample_rate: int, new_rate: int) -> Tensor:
    """Without rumble (Bonn 2.3), at `new_rate`, and with loud speech near `LOUD_RMS`."""
    wave = band_pass(resample(wave - wave.mean(), sample_rate, new_rate), new_rate, low=_RUMBLE_HZ)
    size = new_rate // _FRAMES_A_SECOND
    power = frames(wave, size, size).square().mean(1)
    is_loud = power >= _LOUD_SHARE * power.quantile(_LOUD_QUANTILE)
    loud_rms = max(float(power[is_loud].mean().sqrt()), 1e-9)
    peak = max(float(wave.abs().max()), 1e-9)
    return wave * min(LOUD_RMS / loud_rms, _HIGHEST_PEAK / peak)


def _mono(channels: Tensor) -> Tensor:
    """(samples, channels) to (samples,). Channels of opposite polarity cancel, and a dead one only adds noise."""
    mixed = channels.mean(1)
    powers = channels.square().sum(0)
    if mixed.square().sum() >= _LEAST_MIXED_POWER * powers.max():
        return mixed
    return channels[:, powers.argmax()]


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        source = decoded_copy(path) if _needs_decoder(path) else path
        with source.open("rb") as handle, soundfile.SoundFile(handle) as file:
            check_limits(path, file.samplerate, file.frames / max(file.samplerate, 1))
            if _is_truncated(file.extra_info):
                raise Error(f"{path.name} is truncated: its header promises more audio. Copy or record it again.")
            if file.format == "MP3" and file.frames:
                file.seek(file.frames - 1)
                if handle.tell() < _MP3_READ_SHARE * path.stat().st_size - _MP3_TAG_BYTES:
                    raise Error(f'{path.name} does not state its length. To read it all: pip install "torchtts[media]"')
                file.seek(0)
            yield file
    except (OSError, soundfile.SoundFileError) as error:
        cause = getattr(error, "strerror", None) or getattr(error, "error_string", "unknown cause")
        raise Error(
            f"{path.name} is unreadable or truncated ({cause.rstrip('.')}). Save it again as WAV or FLAC."
        ) from None


def _needs_decoder(path: Path) -> bool:
    """libsndfile stops early in an MP3 that misstates its length. Browsers save WebM and MP4 under any name."""
    with path.open("rb") as file:
        head = file.read(8)
    if head.startswith((b"RIFF", b"fLaC", b"OggS")):
        return False
    is_container = head.startswith(b"\x1a\x45\xdf\xa3") or head.endswith(b"ftyp")
    suffix = path.suffix.lower()
    return is_container or suffix in _NEED_DECODER or (suffix == ".mp3" and has_decoder())


def _is_truncated(header_log: str) -> bool:
    """libsndfile reads a cut-off WAV or AIFF without complaint, but logs it. Streamed files give no real length."""
    found = re.search(r"(?:data|SSND) : (\d+) \(should be (\d+)\)", header_log)
    if not found:
        return False
    promised = int(found[1])
    present = int(found[2])
    return present + _HEADER_SLACK < promised < _STREAMED_SIZE
