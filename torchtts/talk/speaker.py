"""Say what a person has typed, with the names that they have fixed."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from string import ascii_lowercase

from torch import Tensor

from torchtts import kernels
from torchtts.data.phone_set import Pronunciation
from torchtts.errors import Error
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.talk.names import Entry, trying
from torchtts.talk.phrases import LONGEST_TEXT, load_phrases
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft
from torchtts.voice.library import same_language
from torchtts.voice.voice import Voice

_AUDIBLE = 0.004  # Of full scale: -48 dB, which even the start of "f" or "th" soon passes.
_LABEL_ERROR = 0.02  # Seconds by which a word may start before its label does.
_KEPT_LEAD = 0.005  # Seconds before the first audible sample.
_MOST_LETTERS = 70  # On the keyboard for a switch.
_WARM_UP_LENGTH = 60  # Characters.


class Speaker:
    """`current_voice` is asked each time, as the studio may have built a newer one."""

    def __init__(self, current_voice: Callable[[], Voice]) -> None:
        self._current_voice = current_voice

    @property
    def voice(self) -> Voice:
        return self._current_voice()

    @property
    def language(self) -> str:
        return self.voice.frontend.language.code

    def sentences(self, text: str, rate: float = 1.0, trial: Entry | None = None) -> Iterator[tuple[Tensor, int]]:
        """Each sentence's audio (samples,) and sample rate, as it is ready. A text is refused before the first."""
        synthesizer = trying(self._synthesizer(rate=rate), trial)
        drafts = _read(synthesizer, text)
        return _starting_promptly(_with_kernels(synthesizer.stream(iter(drafts))))

    def speaking_at(self, sample_rate: int) -> Callable[[str], Speech]:
        """A function that speaks a whole text."""
        synthesizer = self._synthesizer(sample_rate=sample_rate)
        return lambda text: synthesizer.speak([_read(synthesizer, text)])[0]

    def letters(self) -> list[str]:
        """The alphabet of the voice's own transcripts, so that a switch can type in any language."""
        written = "".join(take.text for take in self.voice.folder.takes).lower()
        counts = Counter(filter(str.isalpha, written))
        letters = {letter for letter, _ in counts.most_common(_MOST_LETTERS)}
        if letters & set(ascii_lowercase):
            letters |= set(ascii_lowercase)
        return sorted(letters)

    def warm_up(self) -> None:
        """Load what would delay the first sentence. Read backwards, a transcript has words that must be guessed."""
        kernels.load()
        transcript = self.voice.folder.takes[0].text[:_WARM_UP_LENGTH]
        for text in (transcript, transcript[::-1].lower()):
            with suppress(Error):
                list(self.sentences(text))

    def _synthesizer(self, rate: float = 1.0, sample_rate: int | None = None) -> Synthesizer:
        voice = self.voice
        synthesizer = voice.synthesizer(rate=rate, sample_rate=sample_rate or voice.sample_rate)
        return replace(synthesizer, lexicon=synthesizer.lexicon | self._fixed_names())

    def _fixed_names(self) -> Lexicon:
        try:
            names = load_phrases(self.language).pronunciations
        except (Error, OSError):  # The page says what is wrong with the file, and the person can still talk.
            return Lexicon()
        entries: dict[str, Pronunciation] = {}
        for name in names:
            if same_language(self.language, name.language):
                with suppress(Error):  # It was fixed for a voice with other phones.
                    entries[name.word] = name.pronunciation(self.voice.frontend)
        return Lexicon(entries)


def _read(synthesizer: Synthesizer, text: str) -> list[Draft]:
    if len(text) > LONGEST_TEXT:
        raise Error(f"That is too long to say at once. Say it in parts of up to {LONGEST_TEXT} characters.")
    drafts = list(synthesizer.read(text))
    if not any(draft.sentence.words for draft in drafts):
        raise Error("There are no words in that which this voice can say.")
    return drafts


def _with_kernels(speeches: Iterator[Speech]) -> Iterator[Speech]:
    """Each step may run on another thread, so each asks for them anew."""
    while True:
        with kernels.when_ready():
            speech = next(speeches, None)
        if speech is None:
            return
        yield speech


def _starting_promptly(speeches: Iterator[Speech]) -> Iterator[tuple[Tensor, int]]:
    for number, speech in enumerate(speeches):
        start = _start_of_sound(speech) if number == 0 and speech.words else 0
        yield speech.audio[start:], speech.sample_rate


def _start_of_sound(speech: Speech) -> int:
    """In samples. It passes over the first pause, and over the silent closure of a stop."""
    earliest = max(round((speech.words[0].start - _LABEL_ERROR) * speech.sample_rate), 0)
    is_audible = speech.audio[earliest:].abs() > _AUDIBLE
    first_audible = earliest + int(is_audible.int().argmax())
    return max(first_audible - round(_KEPT_LEAD * speech.sample_rate), 0)
