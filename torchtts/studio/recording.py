"""Routes for setting up, for the script and for takes."""

import time
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query, Request
from fastapi.concurrency import run_in_threadpool

from torchtts.corpus.audio import SHORTEST, read_audio
from torchtts.corpus.pitch_score import score
from torchtts.errors import Error
from torchtts.studio import own_script
from torchtts.studio.folder import EMBEDDED_VOICE, Folder
from torchtts.studio.prompting import Prompter
from torchtts.studio.sound_check import ADVICE, Sound, room_faults
from torchtts.studio.takes import LONGEST_TAKE, Takes, read_upload

Text = Annotated[str, Body(max_length=2000, embed=True)]
_LONGEST_PASTE = 2_000_000  # Characters.
_COMPARED = 12  # Earlier takes, spread over all that there are.


def routes(folder: Folder) -> APIRouter:
    router = APIRouter()
    takes = Takes(folder)
    prompter = Prompter(folder, takes)

    @router.get("/project")
    def project() -> dict[str, Any]:
        return {
            "folder": str(folder.root),
            "language": folder.language,
            "is_english": folder.is_english,
            "recordings": len(folder.corpus.recordings),
            "hours_since_last_take": _hours_since_last_take(takes),
            "untranscribed": len(folder.corpus.untranscribed),
            "has_voice": len(folder.voice_names()) > 1,
        }

    @router.post("/language")
    def set_language(code: Annotated[str, Body(min_length=2, max_length=35, embed=True)]) -> None:
        folder.set_language(code.strip())

    def compare(data: bytes) -> dict[str, Any]:
        sound = Sound.of(*read_upload(data))
        earlier = _earlier_sounds(folder, takes)
        faults = room_faults(sound, earlier)
        return {"faults": [ADVICE[fault] for fault in faults], "compared": bool(earlier)}

    @router.post("/room")
    async def check_room(request: Request) -> dict[str, Any]:
        return await run_in_threadpool(compare, await request.body())

    @router.get("/script")
    def script() -> list[dict[str, Any]]:
        return prompter.prompts()

    @router.post("/script")
    def add_from_text(
        text: Annotated[str, Body(max_length=_LONGEST_PASTE)], minutes: Annotated[float, Body(gt=0, le=6000)]
    ) -> dict[str, int]:
        return {"added": own_script.add_from_text(folder, text, minutes)}

    @router.post("/phrases")
    def add_phrases(text: Annotated[str, Body(max_length=_LONGEST_PASTE, embed=True)]) -> dict[str, int]:
        return {"added": own_script.add_phrases(folder, text)}

    @router.post("/phrases/remove")
    def remove_phrase(text: Text) -> None:
        own_script.remove_phrase(folder, text)

    @router.get("/progress")
    def progress() -> dict[str, Any]:
        return prompter.progress()

    @router.post("/score")
    def annotated(text: Text) -> dict[str, str]:
        voice = folder.voice(EMBEDDED_VOICE)
        return {"html": score(voice, voice.annotate(text))}

    def add(text: str, data: bytes) -> dict[str, Any]:
        name, check = takes.add(text, data)
        return {"id": name, "faults": check.advice, "used": name not in folder.corpus.edits.excluded}

    @router.post("/takes")
    async def add_take(request: Request, text: Annotated[str, Query(min_length=1, max_length=2000)]) -> dict[str, Any]:
        return await run_in_threadpool(add, text.strip(), await request.body())

    @router.post("/takes/choose")
    def choose_take(id: Annotated[str, Body(embed=True)]) -> None:
        takes.choose(id)

    return router


def _hours_since_last_take(takes: Takes) -> float | None:
    if not takes.recordings:
        return None
    return (time.time() - takes.recordings[-1].path.stat().st_mtime) / 3600


def _earlier_sounds(folder: Folder, takes: Takes) -> list[Sound]:
    good = [recording for recording in folder.used if takes.is_good(recording)]
    sounds = []
    for recording in good[:: 1 + len(good) // _COMPARED]:
        with suppress(Error):  # The build names a damaged recording.
            wave, rate = read_audio(recording.path, recording.start, recording.end or recording.start + LONGEST_TAKE)
            if len(wave) >= SHORTEST * rate:
                sounds.append(Sound.of(wave, rate))
    return sounds
