"""A title, an artist and so on, as the bytes that WAV and MP3 files keep them in."""

import struct
from collections.abc import Mapping

_RIFF_NAMES = {"title": b"INAM", "artist": b"IART", "album": b"IPRD", "tracknumber": b"ITRK", "genre": b"IGNR"}
_ID3_NAMES = {"title": b"TIT2", "artist": b"TPE1", "album": b"TALB", "tracknumber": b"TRCK", "genre": b"TCON"}
_ID3_START = b"ID3\x03\x00\x00"  # Version 2.3, which more players read than 2.4, with no flags.
_IS_UTF_16 = b"\x01"


def riff_chunk(tags: Mapping[str, str]) -> bytes:
    """The LIST chunk of a WAV file. It is empty where there are no tags."""
    if not tags:
        return b""
    body = b"INFO"
    for name, value in tags.items():
        text = value.encode() + b"\0"
        text += bytes(len(text) % 2)  # Chunks start at even places.
        body += struct.pack("<4sI", _RIFF_NAMES[name], len(text)) + text
    return struct.pack("<4sI", b"LIST", len(body)) + body


def id3_tag(tags: Mapping[str, str]) -> bytes:
    """What goes before an MP3's first frame. It is empty where there are no tags."""
    if not tags:
        return b""
    body = b""
    for name, value in tags.items():
        text = _IS_UTF_16 + value.encode("utf-16")
        body += struct.pack(">4sIH", _ID3_NAMES[name], len(text), 0) + text
    size = bytes((len(body) >> shift) & 0x7F for shift in (21, 14, 7, 0))  # Seven bits a byte.
    return _ID3_START + size + body
