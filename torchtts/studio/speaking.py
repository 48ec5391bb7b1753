"""Routes for building the voice, hearing it, fixing how it says a word, and taking it to the talk page."""

import base64
import math
from dataclasses import asdict, replace
from typing import Annotated, Any

from fastapi import APIRouter, Body
from pydantic import BaseModel, Field

from torchtts import kernels
from torchtts.data.acoustics import FRAME
from torchtts.data.spans import joins
from torchtts.io.audio import encode
from torchtts.studio.building import Build
from torchtts.studio.folder import Folder
from torchtts.studio.freshness import changes_since_build
from torchtts.studio.names import save_pronunciation
from torchtts.studio.prompting import Prompter
from torchtts.studio.takes import Takes
from torchtts.studio.voices import choose_talking_voice
from torchtts.synthesis.methods import METHODS
from torchtts.synthesis.speech import Speech
from torchtts.talk import names
from torchtts.talk.speaker import Speaker
from torchtts.talk.web import without_shell_talk
from torchtts.voice.library import same_language


class Saying(BaseModel):
    """`trying` is a pronunciation to hear before it is saved."""

    text: str = Field(max_length=2000)
    voice: str
    method: str = "hybrid"
    rate: float = 1.0
    pitch: float = 0.0
    trying: names.Entry | None = None


def routes(folder: Folder, build: Build, speaker: Speaker) -> APIRouter:
    router = APIRouter()
    takes = Takes(folder)

    router.get("/build")(build.status)
    router.post("/build/cancel")(build.cancel)

    @router.post("/build")
    def start_build() -> None:
        build.start(Prompter(folder, takes).minutes())

    @router.get("/voices")
    def voices() -> dict[str, Any]:
        return {"voices": folder.voice_names(), "methods": list(METHODS), "path": str(folder.output)}

    @router.get("/voice")
    def own_voice() -> dict[str, Any]:
        """What the built voice lacks: what is newer than it, and the takes that the build could not use."""
        reasons = folder.reported("skipped", "reason")
        left_out = [take for take in takes.used if take.id in reasons]
        return {
            "is_built": folder.built is not None,
            "newer": changes_since_build(folder),
            "left_out": [{"text": take.text, "reason": without_shell_talk(reasons[take.id])} for take in left_out],
        }

    @router.post("/speak")
    def speak(saying: Saying) -> dict[str, Any]:
        return _described(_speak(folder, saying), saying.text)

    @router.post("/pronunciation/choices")
    def choices(question: names.Question) -> list[dict[str, str]]:
        return names.choices(folder.frontend, question)

    @router.post("/pronunciation")
    def pronunciation(entry: names.Entry) -> None:
        save_pronunciation(folder, entry)

    @router.post("/talk")
    def talk_with(voice: Annotated[str, Body(embed=True)]) -> None:
        choose_talking_voice(folder, voice)
        speaker.warm_up()

    return router


def _speak(folder: Folder, saying: Saying) -> Speech:
    voice = folder.voice(saying.voice)
    synthesizer = voice.synthesizer(method=saying.method, rate=saying.rate, pitch=saying.pitch)
    if same_language(voice.frontend.language.code, folder.language):
        synthesizer = replace(synthesizer, lexicon=synthesizer.lexicon | folder.corpus.lexicon)
        synthesizer = names.trying(synthesizer, saying.trying)
    with kernels.when_ready():
        [speech] = synthesizer.speak([list(synthesizer.read(saying.text))])
    return speech


def _described(speech: Speech, text: str) -> dict[str, Any]:
    """The sound, and all that the page draws of it."""
    words = [asdict(word) | {"written": names.fixable(text[slice(*word.span)])} for word in speech.words]
    f0 = [(FRAME * frame, hertz) for frame, hertz in enumerate(speech.f0().tolist()) if math.isfinite(hertz)]
    return {
        "audio": base64.b64encode(encode(speech.audio, speech.sample_rate, ".wav")).decode(),
        "words": words,
        "units": [asdict(unit) for unit in speech.units],
        "joins": joins(speech.units),
        "target": speech.target_f0(),
        "f0": f0,
    }
