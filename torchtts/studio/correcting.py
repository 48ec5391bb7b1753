"""Routes for looking at recordings and correcting them."""

import base64
from dataclasses import asdict, replace
from typing import Annotated, Any

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from torchtts.corpus.audio import read_audio
from torchtts.corpus.check import LONG
from torchtts.corpus.edits import FOLDER
from torchtts.corpus.layouts import Recording
from torchtts.data.alignment import Alignment
from torchtts.data.spans import Span
from torchtts.data.utterance import segments
from torchtts.errors import Error
from torchtts.functional.cepstra import spectrogram
from torchtts.functional.filters import resample
from torchtts.io.audio import encode
from torchtts.io.label_files import Labels
from torchtts.studio.folder import Folder
from torchtts.studio.names import give_voice_the_lexicon
from torchtts.studio.takes import Takes
from torchtts.text.reading import normalize

_CONTEXT = 1.5  # Seconds shown around a sentence of a long recording.
Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Change(BaseModel):
    """One of the optional fields says what to change in the recording `id`. Times are those of its file."""

    id: str
    text: str | None = Field(None, max_length=500_000)
    excluded: bool | None = None
    ban: tuple[Seconds, Seconds] | None = None
    cut: tuple[Seconds, Seconds] | None = None
    boundary: tuple[int, Seconds] | None = None


def recordings(folder: Folder) -> dict[str, Recording]:
    """The corpus's recordings, and the sentences that the last build cut from long ones."""
    corpus = folder.corpus
    found = {recording.id: recording for recording in corpus.recordings}
    rate = folder.voice_rate()
    for row in folder.report.get("cuts", ()):
        take, parent = folder.takes.get(row["id"]), found.get(row["id"].rsplit("_", 1)[0])
        if take and parent:
            start, end = corpus.edits.cuts.get(take.id) or (take.offset, take.offset + take.samples / rate)
            found[take.id] = corpus.edited(Recording(take.id, parent.path, take.text, start, end, start))
    return found


def current_labels(folder: Folder, recording: Recording) -> Labels | None:
    """The user's own, or else the last build's if its text still holds."""
    take = folder.takes.get(recording.id)
    if recording.labels:
        return Labels.load(folder.inside(recording.labels), folder.frontend.language.phone_set).with_pauses()
    if not take or not take.sentence.words or take.text != recording.text:
        return None
    words, phones = zip(*((word, phone) for word, own in segments(take.sentence) for phone in own), strict=True)
    alignment = Alignment([], list(phones), list(words), take.edges, take.alignment_cost)
    return Labels.of(alignment, take.sentence, take.samples / folder.voice_rate(), take.offset)


def routes(folder: Folder) -> APIRouter:
    router, takes = APIRouter(), Takes(folder)

    def find(name: str) -> Recording:
        path = folder.corpus.untranscribed.get(name)
        if (recording := Recording(name, path, "") if path else recordings(folder).get(name)) is None:
            raise Error(f'There is no recording "{name}".')
        return replace(recording, path=folder.inside(recording.path))

    def shown(recording: Recording) -> tuple[float, float]:
        return (0.0, LONG) if recording.end is None else (max(recording.start - _CONTEXT, 0), recording.end + _CONTEXT)

    @router.get("/recordings")
    def listing() -> list[dict[str, Any]]:
        notes = {row["id"]: row["reason"] for kind in ("partly_used", "skipped") for row in folder.report.get(kind, ())}
        sureness = {row["id"]: row["confidence"] for row in folder.report.get("confidence", ())}
        flags = {r.id: check.advice[0] for r in takes.recordings if not takes.is_good(r) and (check := takes.check(r))}
        excluded = set(folder.corpus.edits.excluded)
        rows: list[dict[str, Any]] = [
            {
                "id": r.id,
                "text": r.text[:300],
                "note": notes.get(r.id) or flags.get(r.id, ""),
                "confidence": sureness.get(r.id),
                "excluded": r.id in excluded,
                "corrected": bool(r.labels),
            }
            for r in recordings(folder).values()
        ]
        return sorted(
            rows, key=lambda row: (row["excluded"] or row["corrected"], not row["note"], row["confidence"] or 1)
        )

    @router.get("/recording")
    def detail(id: str) -> dict[str, Any]:
        recording, edits = find(id), folder.corpus.edits
        wave, rate = read_audio(recording.path, *shown(recording))
        picture = (255 * spectrogram(resample(wave, rate, 16_000), 128, 48)).byte()
        labels, take = current_labels(folder, recording), folder.takes.get(id)
        return {
            "id": id, "text": recording.text, "start": shown(recording)[0], "seconds": len(wave) / rate,
            "cut": recording.end and [recording.start, recording.end], "excluded": id in edits.excluded,
            "banned": edits.banned.get(id, []), "marks": (take.marks + take.offset).tolist() if take else [],
            "spectrogram": {"bins": picture.shape[1], "data": base64.b64encode(picture.numpy().tobytes()).decode()},
            **(asdict(labels) if labels else {"phones": [], "words": []}),
        }  # fmt: skip

    @router.get("/audio")
    def audio(id: str) -> Response:
        return Response(encode(*read_audio(find(id).path, *shown(find(id))), ".wav"), media_type="audio/wav")

    @router.post("/change")
    def change(asked: Change) -> None:
        _apply(folder, find(asked.id), asked)

    @router.post("/undo")
    def undo() -> dict[str, str]:
        undone = folder.undo()
        give_voice_the_lexicon(folder)
        return {"undone": undone}

    return router


def _apply(folder: Folder, recording: Recording, asked: Change) -> None:
    name, corrected = recording.id, folder.root / FOLDER / f"{recording.id}.TextGrid"
    what = next(iter(asked.model_dump(exclude={"id"}, exclude_none=True)), "nothing")
    if any(span and span[0] >= span[1] for span in (asked.ban, asked.cut)):
        raise Error("A span must start before it ends.")
    with folder.editing(f"{what} in {name}", [corrected]) as edits:
        if asked.text is not None:
            language = folder.frontend.language
            if not (words := normalize(asked.text, language=language)):
                raise Error("A transcript needs words that can be spoken. To drop the recording, exclude it.")
            edits.texts[name] = asked.text.strip()
            if words != normalize(recording.text, language=language):  # The old labels are of other words.
                corrected.unlink(missing_ok=True)
        if asked.excluded is not None:
            edits.excluded = sorted(set(edits.excluded) - {name} | ({name} if asked.excluded else set()))
        if asked.ban:
            edits.banned.setdefault(name, []).append(list(asked.ban))
        if asked.cut:
            edits.cuts[name] = list(asked.cut)
            corrected.unlink(missing_ok=True)
        if asked.boundary:
            _moved(current_labels(folder, recording), *asked.boundary).save(corrected)


def _moved(labels: Labels | None, index: int, time: float) -> Labels:
    """With the end of phone `index` at `time`."""
    if labels is None or not 0 <= index < len(labels.phones) - 1:
        raise Error("There is no such boundary. Build the voice to label this recording.")
    old = labels.phones[index].end
    time = round(max(labels.phones[index].start + 0.005, min(time, labels.phones[index + 1].end - 0.005)), 4)

    def move(spans: list[Span]) -> list[Span]:
        return [Span(span.text, *(time if edge == old else edge for edge in (span.start, span.end))) for span in spans]

    return Labels(move(labels.phones), move(labels.words))
