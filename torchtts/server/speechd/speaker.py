"""Turn Speech Dispatcher's messages into sound and index marks."""

import html
import re
import string
import threading
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from torch import Tensor

from torchtts import kernels
from torchtts.data.utterance import RATES
from torchtts.errors import Error, warn
from torchtts.io.audio import pcm_bytes
from torchtts.server.speechd import protocol
from torchtts.server.speechd.capitals import CAPITAL_PITCH, announce_capitals, raise_capitals
from torchtts.server.speechd.names import key_ssml, spelled_ssml
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.sentences import Draft
from torchtts.voice import library
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.voice import Voice

COMMON_KEYS = (*string.ascii_lowercase, *string.digits, "space", "backspace", "enter", "tab")
_PITCH_RANGE = 8.0  # Semitones at either end of the scale.
_KEY_RATE = 0.5  # The power of the rate that a key gets: it has no context by which a listener could guess it.
_ONSET = 0.005  # Seconds that are kept before the first word.
_CHUNK = 0.1  # Seconds of sound in one event.
_KEPT_KEYS = 512
_WARM_UP = "They read 2 snorbling books."
_ICONS = Path("/usr/share/sounds/sound-icons")


@dataclass(frozen=True)
class Settings:
    """Those of Speech Dispatcher, in our own units. `capitals` is "none", "spell" or "icon"."""

    voice: str = library.EMBEDDED_NAME
    rate: float = 1.0
    pitch: float = 0.0
    volume: float = 1.0
    spells: bool = False
    capitals: str = "none"


class Speaker:
    """Keeps the voices loaded, and the sounds of keys ready."""

    def __init__(self) -> None:
        self.default = library.default_name()
        self.languages = dict(_languages())
        self._voices: dict[str, Voice] = {}
        self._loading = threading.Lock()
        self._kept_key_sound = lru_cache(_KEPT_KEYS)(key_sound)
        self.key_sound("a", Settings(self.default))  # A voice that cannot speak must fail now, when it can be told.

    def warm_up(self) -> None:
        """Load what only whole sentences need, such as the models that guess a word and tell homographs apart."""
        with suppress(Error):  # A voice of another script cannot say it.
            list(self._sentences(_WARM_UP, Settings(self.default)))

    def settings(self, given: Mapping[str, str]) -> Settings:
        """Rate, pitch and volume come on a scale from -100 to 100."""
        rate = _on_unit_scale(given.get("rate", "0"))
        return Settings(
            voice=self._chosen_voice(given.get("synthesis_voice", ""), given.get("language")),
            rate=RATES[1] ** rate if rate > 0 else RATES[0] ** -rate,
            pitch=_PITCH_RANGE * _on_unit_scale(given.get("pitch", "0")),
            volume=(_on_unit_scale(given.get("volume", "100")) + 1) / 2,
            spells=given.get("spelling_mode") == "on",
            capitals=given.get("cap_let_recogn", "none"),
        )

    def events(self, command: str, text: str, settings: Settings) -> Iterator[bytes]:
        """What to send between the beginning and the end of a message. Nothing is spoken before it is asked for."""
        sample_rate = self._voice(settings.voice).sample_rate
        if command == "SOUND_ICON" and re.fullmatch(r"[\w-]{1,100}", text) and (_ICONS / text).is_file():
            yield protocol.icon_event(str(_ICONS / text))
        elif command != "SPEAK":
            yield from _audio_events(self.key_sound(text, settings), sample_rate, settings.volume)
        elif character := _lone_character(text):  # As when the caret moves.
            yield from _audio_events(self.key_sound(character, settings), sample_rate, settings.volume)
        else:
            for number, speech in enumerate(self._sentences(text, settings)):
                start = _onset(speech) if number == 0 else 0
                yield from _marked_events(speech, start, settings.volume)

    def key_sound(self, key: str, settings: Settings) -> Tensor:
        """(samples,) which are kept for the next time."""
        is_capital = key[-1:].isupper()
        pitch = settings.pitch
        if is_capital and settings.capitals == "icon":
            pitch += CAPITAL_PITCH
        says_capitals = is_capital and settings.capitals == "spell"
        return self._kept_key_sound(self._voice(settings.voice), key, settings.rate, pitch, says_capitals)

    def _sentences(self, ssml: str, settings: Settings) -> Iterator[Speech]:
        """One at a time, so that little work is lost at a stop."""
        synthesizer = self._voice(settings.voice).synthesizer(rate=settings.rate, pitch=settings.pitch, ssml=True)
        for draft in _read(synthesizer, ssml, settings):
            with kernels.when_ready():
                pieces = synthesizer.pieces([draft])
            yield synthesizer.speech(pieces)

    def _chosen_voice(self, name: str, language: str | None) -> str:
        if name in self.languages:
            return name
        names = (self.default, *self.languages)
        return next((name for name in names if library.same_language(self.languages[name], language)), self.default)

    def _voice(self, name: str) -> Voice:
        if name not in self._voices:
            with self._loading:
                self._voices[name] = self._voices.get(name) or Voice.load(library.folder_of(name))
        return self._voices[name]


def key_sound(voice: Voice, key: str, rate: float = 1.0, pitch: float = 0.0, says_capitals: bool = False) -> Tensor:
    """(samples,) a character or a key's name, with no silence before it."""
    ssml = f"{key_ssml(key, says_capitals=says_capitals)}."
    speech = voice.synthesize(ssml, ssml=True, rate=min(rate, rate**_KEY_RATE), pitch=pitch)
    return speech.audio[_onset(speech) :]


def _read(synthesizer: Synthesizer, source: str, settings: Settings) -> Iterator[Draft]:
    """The sentences of a message in SSML, spelled out and with their capitals shown as the settings ask."""
    if settings.spells:
        source = spelled_ssml(source, says_capitals=settings.capitals == "spell")
    as_text = replace(synthesizer, ssml=False, markup="none")
    try:
        drafts = synthesizer.read(source)
    except Error as error:  # A listener is better served by the words without their markup than by silence.
        warn(str(error))
        source = _without_tags(source)
        drafts = as_text.read(source)
    for draft in drafts:
        if settings.capitals == "icon":
            raise_capitals(draft, source)
        elif settings.capitals == "spell" and not settings.spells:
            announce_capitals(draft, source, next(as_text.read("capital")))
        yield draft


def _on_unit_scale(value: str) -> float:
    return max(-1.0, min(int(value) / 100, 1.0))


def _lone_character(ssml: str) -> str:
    """The one character of a message that has no more, and no mark to report."""
    text = _without_tags(ssml).strip()
    return text if len(text) == 1 and "<mark" not in ssml else ""


def _languages() -> Iterator[tuple[str, str]]:
    for name in library.names():
        try:
            yield name, VoiceFolder(library.folder_of(name)).manifest.language.code
        except Error as error:
            warn(str(error))


def _without_tags(ssml: str) -> str:
    return html.unescape(re.sub(r"<[^<>]*>", " ", ssml))


def _onset(speech: Speech) -> int:
    return round(max(0.0, speech.words[0].start - _ONSET) * speech.sample_rate) if speech.words else 0


def _marked_events(speech: Speech, start: int, volume: float) -> Iterator[bytes]:
    """Its sound from the sample `start` on, with each mark in its place."""
    for mark in speech.marks:
        end = max(start, round(mark.start * speech.sample_rate))
        yield from _audio_events(speech.audio[start:end], speech.sample_rate, volume)
        yield protocol.mark_event(mark.text)
        start = end
    yield from _audio_events(speech.audio[start:], speech.sample_rate, volume)


def _audio_events(audio: Tensor, sample_rate: int, volume: float) -> Iterator[bytes]:
    length = round(_CHUNK * sample_rate)
    for start in range(0, len(audio), length):
        yield protocol.audio_event(pcm_bytes(volume * audio[start : start + length]), sample_rate)
