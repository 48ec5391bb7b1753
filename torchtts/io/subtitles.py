"""Read the speech in SRT and WebVTT subtitles."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from torchtts.errors import Error
from torchtts.io.files import lines
from torchtts.io.lists.contents import ends_sentence, mostly
from torchtts.io.times import seconds_in
from torchtts.io.transcripts import split_label, spoken_words

_TIMES = re.compile(r"\s*+([\d:.,]++)\s*+-++>\s*+([\d:.,]++)")
_VOICE = re.compile(r"<v(?:\.[^\s<>]*+)?\s++([^<>]*+)>")
_BRACKETS = re.compile(r"\[[^\[\]]*+\]|\([^()]*+\)")
_SONG = re.compile(r"[♪♫][^♪♫]*+[♪♫]?")
_NEW_TURN = re.compile(r"^(?:[-–—](?!\d)|>>++)\s*+")
_WHOLE_ASIDE = re.compile(r"\([^()]*+\)")
_SHOUTED_ASIDE = re.compile(r"\([A-Z]{4}[A-Z ,'-]*+\)|\([A-Z]++ [A-Z ,'-]++\)")
_MOST_REPEATED_LINES = 3  # That a rolling caption takes over from the one before.
_PAUSE_SECONDS = 0.4  # Between cues: enough to cut at, even within a sentence.
_LONGEST_SECONDS = 20.0


@dataclass(frozen=True)
class Cue:
    """One speaker's words. Times are in seconds."""

    line: int
    start: float
    end: float
    text: str
    speaker: str = ""


@dataclass(frozen=True)
class _Caption:
    """What is on the screen at once."""

    line: int
    start: float
    end: float
    rows: list[str]


def read_cues(text: str, name: str) -> list[Cue]:
    """Each spoken word once, without styling, labels or descriptions of sounds."""
    captions = list(_captions(lines(text), name))
    if not captions:
        raise Error(f"{name} has no subtitles. Each starts with its times, as in 00:00:01,000 --> 00:00:03,500.")
    captions = [caption for caption in captions if caption.rows]
    if "<c>" in text or _are_rolling(captions):  # The tag is YouTube's, whose automatic captions always roll.
        captions = _without_repeats(captions)
    return _without_overlaps(_by_speaker(captions))


def join_sentences(cues: list[Cue]) -> list[Cue]:
    """Subtitles break where a line is full. Join those that the speaker did not pause between."""
    groups: list[list[Cue]] = []
    for cue in cues:
        if groups and _runs_on(groups[-1], cue):
            groups[-1].append(cue)
        else:
            groups.append([cue])
    return [replace(group[0], end=group[-1].end, text=" ".join(cue.text for cue in group)) for group in groups]


def _runs_on(sentence: list[Cue], cue: Cue) -> bool:
    last = sentence[-1]
    return (
        not ends_sentence(last.text)
        and last.speaker == cue.speaker
        and cue.start - last.end < _PAUSE_SECONDS
        and 0 < cue.end - sentence[0].start <= _LONGEST_SECONDS
    )


def _captions(rows: list[str], name: str) -> Iterator[_Caption]:
    starts = {index: times for index, row in enumerate(rows) if (times := _TIMES.match(row))}
    for index, stop in pairwise([*starts, len(rows)]):
        body = rows[index + 1 : stop]
        if stop < len(rows) and body and (body[-1].strip().isdecimal() or body[-2:-1] == [""]):
            body.pop()  # The next cue's number or name.
        paragraph = "\n".join(body).strip().partition("\n\n")[0]
        if paragraph.startswith("NOTE") and not body[0]:
            paragraph = ""
        start, end = (seconds_in(time, f"{name}, line {index + 1}") for time in starts[index].groups())
        yield _Caption(index + 1, start, end, _spoken_rows(paragraph))


def _spoken_rows(paragraph: str) -> list[str]:
    """A WebVTT voice starts a row of its own, and stays as its tag."""
    paragraph = _BRACKETS.sub(lambda found: found[0].replace("\n", " "), _SONG.sub("", paragraph))
    rows = []
    for place, part in enumerate(_VOICE.split(paragraph)):
        if place % 2:
            rows.append(f"<v {part.strip()}>")
            continue
        for row in part.split("\n"):
            words = _NEW_TURN.sub("", html.unescape(spoken_words(row)).strip())
            if not words.isupper():
                words = _SHOUTED_ASIDE.sub("", words)
            if any(map(str.isalnum, words)) and not _WHOLE_ASIDE.fullmatch(words):
                rows.append(" ".join(words.split()))
    return rows


def _repeated_words(earlier: _Caption, later: _Caption) -> int:
    """How many words at the start of a caption were the last rows of the one before."""
    words = _words(later.rows)
    rows = [row for row in earlier.rows if not _VOICE.match(row)]
    for count in range(_MOST_REPEATED_LINES, 0, -1):
        last_words = _words(rows[-count:])
        if words[: len(last_words)] == last_words:
            return len(last_words)
    return 0


def _words(rows: list[str]) -> list[str]:
    return [word for row in rows if not _VOICE.match(row) for word in row.split()]


def _are_rolling(captions: list[_Caption]) -> bool:
    """A speaker may repeat a line, but does not start half of them with the one before."""
    pairs = [(earlier, later) for earlier, later in pairwise(captions) if earlier.rows != later.rows]
    repeating = [pair for pair in pairs if _repeated_words(*pair)]
    return bool(repeating) and 2 * len(repeating) >= len(pairs)


def _without_repeats(captions: list[_Caption]) -> list[_Caption]:
    kept = captions[:1]
    for earlier, later in pairwise(captions):
        repeated = _repeated_words(earlier, later)
        rows = []
        for row in later.rows:
            words = [] if _VOICE.match(row) else row.split()
            if not words or repeated < len(words):
                rows.append(" ".join(words[repeated:]) or row)
            repeated = max(repeated - len(words), 0)
        kept.append(replace(later, rows=rows))
    return kept


def _by_speaker(captions: list[_Caption]) -> list[Cue]:
    """A voice or a label holds until the next. Speakers who share a caption share its time, by their letters."""
    first_rows = [caption.rows[0] for caption in captions if caption.rows]
    any_case = len(first_rows) > 1 and mostly(first_rows, lambda row: split_label(row, any_case=True)[0])
    cues: list[Cue] = []
    speaker = ""
    for caption in captions:
        turns: list[tuple[str, list[str]]] = []
        for row in caption.rows:
            voice = _VOICE.match(row)
            label, words = (html.unescape(voice[1]), "") if voice else split_label(row, any_case=any_case)
            speaker = label or speaker
            if words and (not turns or turns[-1][0] != speaker):
                turns.append((speaker, []))
            if words:
                turns[-1][1].append(words)
        cues += _sharing_time(caption, [(name, " ".join(rows)) for name, rows in turns])
    return cues


def _sharing_time(caption: _Caption, turns: list[tuple[str, str]]) -> Iterator[Cue]:
    letters_left = sum(len(text) for _, text in turns)
    start = caption.start
    for speaker, text in turns:
        end = round(start + (caption.end - start) * len(text) / letters_left, 3)
        yield Cue(caption.line, start, end, text, speaker)
        letters_left -= len(text)
        start = end


def _without_overlaps(cues: list[Cue]) -> list[Cue]:
    """Automatic captions stay on the screen while the same speaker says the next."""
    ended = []
    for cue, following in pairwise(cues):
        overlaps = cue.speaker == following.speaker and cue.start < following.start < cue.end
        ended.append(replace(cue, end=following.start) if overlaps else cue)
    return ended + cues[-1:]
