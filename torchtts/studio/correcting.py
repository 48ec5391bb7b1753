"""Routes for looking at recordings and correcting them."""

import base64
from dataclasses import asdict, replace
from typing import Any

from fastapi import APIRouter, Response

from torchtts.corpus.audio import read_audio
from torchtts.corpus.check import LONG
from torchtts.corpus.layouts import Recording
from torchtts.errors import Error
from torchtts.features.frames import RATE
from torchtts.functional.cepstra import spectrogram
from torchtts.functional.filters import resample
from torchtts.io.audio import encode
from torchtts.studio.corrections import Change, apply_change, current_labels
from torchtts.studio.folder import Folder
from torchtts.studio.names import give_voice_the_lexicon
from torchtts.studio.takes import Takes
from torchtts.talk.web import without_shell_talk

_CONTEXT = 1.5  # Seconds shown around a sentence of a long recording.
_LISTED_TEXT = 300  # Characters.
_SPECTRUM_SIZE = 128  # Samples: 8 ms, for a wide-band spectrogram.
_SPECTRUM_HOP = 48  # Samples.


def routes(folder: Folder) -> APIRouter:
    router = APIRouter()

    @router.get("/recordings")
    def listing() -> list[dict[str, Any]]:
        return sorted(_rows(folder), key=_most_doubtful_first)

    @router.get("/recording")
    def detail(id: str) -> dict[str, Any]:
        return _details(folder, _find(folder, id))

    @router.get("/audio")
    def audio(id: str) -> Response:
        recording = _find(folder, id)
        wave, rate = read_audio(recording.path, *_shown_span(recording))
        return Response(encode(wave, rate, ".wav"), media_type="audio/wav")

    @router.post("/change")
    def change(asked: Change) -> None:
        apply_change(folder, _find(folder, asked.id), asked)

    @router.post("/undo")
    def undo() -> dict[str, str]:
        undone = folder.undo()
        give_voice_the_lexicon(folder)
        return {"undone": undone}

    return router


def _find(folder: Folder, name: str) -> Recording:
    if path := folder.corpus.untranscribed.get(name):
        return Recording(name, folder.inside(path), "")
    recording = folder.recordings_and_cuts().get(name)
    if recording is None:
        raise Error(f'There is no recording "{name}".')
    return replace(recording, path=folder.inside(recording.path))


def _rows(folder: Folder) -> list[dict[str, Any]]:
    notes = _advice_on_takes(folder) | folder.reported("partly_used", "reason") | folder.reported("skipped", "reason")
    confidences = folder.reported("confidence", "confidence")
    excluded = set(folder.corpus.edits.excluded)
    return [
        {
            "id": name,
            "text": recording.text[:_LISTED_TEXT],
            "note": without_shell_talk(notes.get(name, "")),
            "confidence": confidences.get(name),
            "excluded": name in excluded,
            "corrected": recording.labels is not None,
        }
        for name, recording in folder.recordings_and_cuts().items()
    ]


def _advice_on_takes(folder: Folder) -> dict[str, str]:
    takes = Takes(folder)
    advice = {}
    for recording in takes.recordings:
        check = takes.check(recording)
        if check and not takes.is_good(recording):
            advice[recording.id] = check.advice[0]
    return advice


def _most_doubtful_first(row: dict[str, Any]) -> tuple[bool, bool, float]:
    is_dealt_with = row["excluded"] or row["corrected"]
    return is_dealt_with, not row["note"], row["confidence"] or 1.0


def _shown_span(recording: Recording) -> tuple[float, float]:
    """In seconds of its file."""
    if recording.end is None:
        return 0.0, LONG
    return max(recording.start - _CONTEXT, 0.0), recording.end + _CONTEXT


def _details(folder: Folder, recording: Recording) -> dict[str, Any]:
    start, end = _shown_span(recording)
    wave, rate = read_audio(recording.path, start, end)
    picture = (255 * spectrogram(resample(wave, rate, RATE), _SPECTRUM_SIZE, _SPECTRUM_HOP)).byte()
    edits = folder.corpus.edits
    labels = current_labels(folder, recording)
    take = folder.takes.get(recording.id)
    return {
        "id": recording.id,
        "text": recording.text,
        "start": start,
        "seconds": len(wave) / rate,
        "cut": None if recording.end is None else [recording.start, recording.end],
        "excluded": recording.id in edits.excluded,
        "banned": edits.banned.get(recording.id, []),
        "marks": (take.marks + take.offset).tolist() if take else [],
        "spectrogram": {"bins": picture.shape[1], "data": base64.b64encode(picture.numpy().tobytes()).decode()},
        **(asdict(labels) if labels else {"phones": [], "words": []}),
    }
