"""Word and phone timings as JSON, subtitles and TextGrids."""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from torchtts.data.spans import Span, WordSpan
from torchtts.errors import Error
from torchtts.io.cues import cues
from torchtts.io.files import replacing, write_text

_SHORTEST_GRID = 0.001  # Seconds. Praat cannot open one that has no length.


def check_timings_path(path: Path) -> None:
    if path.suffix.lower() not in (".json", ".srt", ".vtt", ".textgrid"):
        raise Error(f"{path}: timings can be written as .json, .srt, .vtt or .TextGrid.")


def write_timings(
    path: Path,
    words: Sequence[WordSpan],
    phones: Sequence[Span],
    marks: Sequence[Span],
    seconds: float,
    source: str = "",
    *,
    ssml: bool = False,
) -> None:
    """Subtitles show the `source` that the words' spans count in or, without one, the words as spoken."""
    check_timings_path(path)
    kind = path.suffix.lower()
    if kind == ".textgrid":
        write_textgrid(path, {"words": words, "phones": phones}, seconds)
    elif kind == ".json":
        write_text(path, json.dumps(timings_to_json(words, phones, marks)) + "\n")
    else:
        if not source:  # An empty span makes a cue show the word itself.
            words = [WordSpan(word.text, word.start, word.end, (0, 0)) for word in words]
        found = cues(words, source, ssml=ssml)
        write_text(path, _webvtt(found) if kind == ".vtt" else _srt(found))


def _srt(found: Iterable[Span]) -> str:
    """SRT has no escapes, so an arrow in the text is written as one character."""
    return "".join(_entry(number, cue, cue.text.replace("-->", "→"), ",") for number, cue in enumerate(found, 1))


def _webvtt(found: Iterable[Span]) -> str:
    entries = (_entry(number, cue, html.escape(cue.text, quote=False), ".") for number, cue in enumerate(found, 1))
    return "WEBVTT\n\n" + "".join(entries)


def _entry(number: int, cue: Span, text: str, point: str) -> str:
    return f"{number}\n{_clock(cue.start, point)} --> {_clock(cue.end, point)}\n{text}\n\n"


def timings_to_json(words: Sequence[Span], phones: Sequence[Span], marks: Sequence[Span]) -> dict[str, object]:
    tiers = {"words": words, "phones": phones, "marks": marks}
    return {name: [_plain(span) for span in spans] for name, spans in tiers.items()}


def write_textgrid(path: Path, tiers: Mapping[str, Sequence[Span]], seconds: float) -> None:
    from praatio import textgrid

    grid = textgrid.Textgrid()
    seconds = max(seconds, _SHORTEST_GRID)
    for name, spans in tiers.items():
        entries = [(span.start, span.end, span.text) for span in spans if span.end > span.start]
        grid.addTier(textgrid.IntervalTier(name, entries, 0, seconds), reportingMode="silence")
    with replacing(path) as temporary:
        grid.save(str(temporary), "long_textgrid", includeBlankSpaces=True)


def _plain(span: Span) -> dict[str, object]:
    source = {"span": span.span} if isinstance(span, WordSpan) else {}
    return {"text": span.text, "start": round(span.start, 4), "end": round(span.end, 4), **source}


def _clock(seconds: float, point: str) -> str:
    minutes, milliseconds = divmod(round(1000 * seconds), 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{milliseconds // 1000:02}{point}{milliseconds % 1000:03}"
