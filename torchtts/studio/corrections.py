"""Change a recording's text, labels or use, as a step that can be undone."""

from typing import Annotated

from pydantic import BaseModel, Field

from torchtts.corpus.edits import FOLDER
from torchtts.corpus.layouts import Recording
from torchtts.data.alignment import Alignment
from torchtts.data.spans import Span
from torchtts.data.utterance import segments
from torchtts.errors import Error
from torchtts.io.label_files import Labels
from torchtts.studio.folder import Folder
from torchtts.text.reading import normalize

LONGEST_TRANSCRIPT = 500_000  # Characters.
_SHORTEST_PHONE = 0.005  # Seconds.

Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Change(BaseModel):
    """One of the optional fields says what to change in the recording `id`. Times are those of its file."""

    id: str
    text: str | None = Field(None, max_length=LONGEST_TRANSCRIPT)
    excluded: bool | None = None
    ban: tuple[Seconds, Seconds] | None = None
    cut: tuple[Seconds, Seconds] | None = None
    boundary: tuple[int, Seconds] | None = None


def current_labels(folder: Folder, recording: Recording) -> Labels | None:
    """The user's own, or else the last build's if its text still holds."""
    if recording.labels:
        return Labels.load(folder.inside(recording.labels), folder.frontend.language.phone_set).with_pauses()
    take = folder.takes.get(recording.id)
    if not take or not take.sentence.words or take.text != recording.text:
        return None
    phones = []
    words = []
    for word, own_phones in segments(take.sentence):
        phones += list(own_phones)
        words += [word] * len(own_phones)
    alignment = Alignment([], phones, words, take.edges, take.alignment_cost)
    return Labels.of(alignment, take.sentence, take.samples / folder.voice_rate(), take.offset)


def apply_change(folder: Folder, recording: Recording, asked: Change) -> None:
    for span in (asked.ban, asked.cut):
        if span and span[0] >= span[1]:
            raise Error("A span must start before it ends.")
    name = recording.id
    label_file = folder.root / FOLDER / f"{name}.TextGrid"
    what = next(iter(asked.model_dump(exclude={"id"}, exclude_none=True)), "nothing")
    with folder.editing(f"{what} in {name}", [label_file]) as edits:
        if asked.text is not None:
            if _has_other_words(folder, recording, asked.text):
                label_file.unlink(missing_ok=True)
            edits.texts[name] = asked.text.strip()
        if asked.excluded is not None:
            others = set(edits.excluded) - {name}
            edits.excluded = sorted(others | {name} if asked.excluded else others)
        if asked.ban:
            edits.banned.setdefault(name, []).append(list(asked.ban))
        if asked.cut:
            edits.cuts[name] = list(asked.cut)
            label_file.unlink(missing_ok=True)
        if asked.boundary:
            _moved(current_labels(folder, recording), *asked.boundary).save(label_file)


def _has_other_words(folder: Folder, recording: Recording, text: str) -> bool:
    language = folder.frontend.language
    words = normalize(text, language=language)
    if not words:
        raise Error("A transcript needs words that can be spoken. To drop the recording, leave it out.")
    return words != normalize(recording.text, language=language)


def _moved(labels: Labels | None, index: int, time: float) -> Labels:
    """With the end of phone `index` at `time`, or as near as its neighbours allow."""
    if labels is None or not 0 <= index < len(labels.phones) - 1:
        raise Error("There is no such boundary. Build the voice to label this recording.")
    before, after = labels.phones[index : index + 2]
    earliest = before.start + _SHORTEST_PHONE
    latest = after.end - _SHORTEST_PHONE
    allowed = round(max(earliest, min(time, latest)), 4)

    def move(edge: float) -> float:
        return allowed if edge == before.end else edge

    phones = [Span(span.text, move(span.start), move(span.end)) for span in labels.phones]
    words = [Span(span.text, move(span.start), move(span.end)) for span in labels.words]
    return Labels(phones, words)
