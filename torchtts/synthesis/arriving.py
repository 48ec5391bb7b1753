"""Speak a text that arrives in bits, such as a language model's reply, as its sentences are finished."""

from collections.abc import Iterable, Iterator

from torchtts.errors import Error, warn
from torchtts.synthesis.speech import Speech
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.splitter import Passage, SentenceSplitter

_LONGEST_BIT = 2000  # Characters. A longer one is taken in parts, so that its first sentence is heard soon.


class ArrivingText:
    """Each method yields the speech of what it finishes, and must be run to its end before the next is called.

    Times and spans count from the start of the whole text. SSML is one document, so it is spoken only at its end.
    """

    def __init__(self, synthesizer: Synthesizer) -> None:
        self._synthesizer = synthesizer
        self._splitter = SentenceSplitter(synthesizer.frontend.language, synthesizer.lexicon, synthesizer.markup)
        self._ssml: list[str] = []
        self._is_split = False
        self._samples = 0
        self._refusal: Error | None = None  # Of a passage before which nothing could be spoken either.

    def speak(self, bits: Iterable[str]) -> Iterator[Speech]:
        for bit in bits:
            yield from self.feed(bit)
        yield from self.finish()

    def feed(self, bit: str) -> Iterator[Speech]:
        if not isinstance(bit, str):
            raise Error(f"Each piece of a text must be a string, not {type(bit).__name__}.")
        if self._synthesizer.ssml:
            self._ssml.append(bit)
            return
        for start in range(0, len(bit), _LONGEST_BIT):
            self._is_split = True
            yield from self._speak(self._splitter.feed(bit[start : start + _LONGEST_BIT]))

    def pause(self) -> Iterator[Speech]:
        """The writer is waiting, so speak every whole line, and a last sentence that has surely ended."""
        yield from self._speak(self._splitter.pause())

    def finish(self, last_bit: str = "") -> Iterator[Speech]:
        if not self._is_split:
            yield from self._synthesizer.stream(self._synthesizer.read("".join([*self._ssml, last_bit])))
            return
        yield from self.feed(last_bit)
        yield from self._speak(self._splitter.finish())
        if self._refusal:
            raise self._refusal

    def _speak(self, passages: list[Passage]) -> Iterator[Speech]:
        """As in a whole text, what cannot be spoken is an error only if nothing else can be either."""
        for passage in passages:
            try:
                drafts = list(passage.place(self._synthesizer.read(passage.text)))
            except Error as error:
                self._warn_of_refusal()
                self._refusal = error
                drafts = []
            if drafts or self._samples:
                self._warn_of_refusal()
            for speech in self._synthesizer.stream(iter(drafts), self._samples, letters=passage.start):
                self._samples += len(speech.audio)
                yield speech

    def _warn_of_refusal(self) -> None:
        if self._refusal:
            warn(str(self._refusal))
        self._refusal = None
