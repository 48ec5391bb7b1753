"""Join AAC chapters into an M4B audiobook, through PyAV."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import av

from torchtts.errors import Error, warn

_PACKET = 1024  # Samples.


def write_m4b(
    path: Path, chapters: Sequence[tuple[str, Path]], tags: Mapping[str, str], cover: tuple[bytes, str] | None
) -> None:
    """Join ADTS files, each with its title, without encoding them again. `cover` is a picture and its media type."""
    counts = [_packet_count(file) for _, file in chapters]
    try:
        with av.open(str(path), "w", format="mp4", options={"movflags": "+faststart", "brand": "M4B "}) as book:
            book.metadata.update(tags)
            with av.open(str(chapters[0][1]), format="aac") as first:
                stream = book.add_stream_from_template(first.streams.audio[0])
                tick = Fraction(1, first.streams.audio[0].rate)
            book.set_chapters(_marks([title for title, _ in chapters], counts, tick))
            if cover:
                _add_cover(book, *cover)
            packets = chain.from_iterable(_packets(file) for _, file in chapters)
            for number, packet in enumerate(packets):
                packet.stream = stream
                packet.time_base = tick
                packet.duration = _PACKET
                packet.pts = packet.dts = number * _PACKET
                book.mux(packet)
    except av.FFmpegError as error:
        raise Error(f"Cannot write the audiobook: {error.strerror}. The disk may be full.") from None


def _packets(path: Path) -> Iterator[Any]:
    with av.open(str(path), format="aac") as container:
        yield from (packet for packet in container.demux() if packet.size)


def _packet_count(path: Path) -> int:
    return sum(1 for _ in _packets(path))


def _marks(titles: Sequence[str], counts: Sequence[int], tick: Fraction) -> list[Any]:
    marks = []
    start = 0
    for number, (title, count) in enumerate(zip(titles, counts, strict=True), 1):
        end = start + count * _PACKET
        marks.append({"id": number, "start": start, "end": end, "time_base": tick, "metadata": {"title": title}})
        start = end
    return marks


def _add_cover(book: Any, data: bytes, media_type: str) -> None:
    codec = "png" if media_type == "image/png" else "mjpeg"
    decoder: Any = av.CodecContext.create(codec, "r")
    try:
        [picture] = decoder.decode(av.Packet(data))
    except (av.FFmpegError, ValueError):
        warn("The book's cover is damaged, and is left out.")
        return
    stream = book.add_stream(codec)
    stream.width = picture.width
    stream.height = picture.height
    stream.pix_fmt = "rgb24" if codec == "png" else "yuvj420p"
    stream.disposition = av.stream.Disposition.attached_pic.value  # Before version 18, PyAV takes only the number.
    packet = av.Packet(data)
    packet.stream = stream
    packet.pts = packet.dts = 0
    book.mux(packet)
