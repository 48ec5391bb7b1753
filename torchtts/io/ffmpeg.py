"""Encode MP3, Opus and AAC through PyAV, whose encoders can be told to work faster than libsndfile's.

The settings are quick ones that score as well as libsndfile's in `benchmarks.encoders`.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple

import av
import numpy as np
from numpy.typing import NDArray


class _Codec(NamedTuple):
    """`bit_rates` give the bits a second for the sample rates up to each key."""

    container: str
    name: str
    options: dict[str, str]
    bit_rates: dict[int, int]


_CODECS = {
    ".mp3": _Codec(
        container="mp3",
        name="libmp3lame",
        options={"compression_level": "7"},
        bit_rates={12_000: 32_000, 24_000: 80_000, 48_000: 160_000},
    ),
    ".opus": _Codec(
        container="ogg",
        name="libopus",
        # Left to itself at this level, Opus takes its coder for music, which does far worse on speech.
        options={"compression_level": "0", "application": "voip"},
        bit_rates={16_000: 40_000, 48_000: 56_000},
    ),
    ".aac": _Codec(
        container="adts",  # It can be cut and joined anywhere.
        name="aac",
        options={"aac_coder": "fast", "aac_pns": "0", "aac_tns": "0"},
        bit_rates={12_000: 36_000, 16_000: 48_000, 24_000: 72_000, 96_000: 96_000},
    ),
}
_STREAMED_PAGE = 200_000  # Microseconds of sound that Ogg gathers before it sends any down a pipe.


@contextmanager
def ffmpeg_encoder(
    file: BinaryIO, sample_rate: int, suffix: str, tags: Mapping[str, str]
) -> Iterator[Callable[[NDArray[np.int16]], None]]:
    """Gives a function that appends samples to `file`. A write that fails raises `OSError`."""
    codec = _CODECS[suffix]
    with av.open(file, "w", format=codec.container, container_options=_container_options(file, tags)) as container:
        for name, value in tags.items():
            container.metadata["track" if name == "tracknumber" else name] = value
        stream: Any = container.add_stream(codec.name, sample_rate, dict(codec.options), layout="mono")
        stream.bit_rate = next(bits for highest, bits in codec.bit_rates.items() if sample_rate <= highest)
        written = 0

        def write(samples: NDArray[np.int16]) -> None:
            nonlocal written
            frame = av.AudioFrame.from_ndarray(samples[None], "s16", "mono")
            frame.sample_rate = sample_rate
            frame.time_base = Fraction(1, sample_rate)
            frame.pts = written
            written += len(samples)
            container.mux(stream.encode(frame))

        yield write
        container.mux(stream.encode(None))


def _container_options(file: BinaryIO, tags: Mapping[str, str]) -> dict[str, str]:
    options = {"id3v2_version": "3" if tags else "0"}  # More players read ID3 2.3 than 2.4.
    if file.seekable():
        options["flush_packets"] = "0"
    else:
        options["page_duration"] = str(_STREAMED_PAGE)
    return options
