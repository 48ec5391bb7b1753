"""Keep account of which stretches have their words, and of why the others are left out."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from torchtts._support.progress import progress
from torchtts._support.threads import in_threads
from torchtts.annotation.alignment import PhoneScorer
from torchtts.annotation.transcription.book import Book
from torchtts.annotation.transcription.confirming import confirm
from torchtts.annotation.transcription.listener import Listener
from torchtts.annotation.transcription.phrases import Phrase
from torchtts.annotation.transcription.speakers import is_main_speaker
from torchtts.annotation.transcription.stretches import Stretch, Window, runs, windows
from torchtts.data.phone_set import PhoneSet
from torchtts.features.frames import Normaliser
from torchtts.text.frontend import Frontend, analyse
from torchtts.text.languages import corpus_frontend, frontend_for
from torchtts.text.lexicon import Lexicon

NO_SPEECH = "music or noise"
UNCONFIRMED = "music, noise or words that Whisper got wrong"
NOT_IN_BOOK = "not found in the book"
OTHER_SPEAKER = "another speaker"
_WINDOWS_AT_ONCE = 8
# A few words of any book fit somewhere. To find less than both of these is to find nothing.
_CHANCE_SECONDS = 3.0
_CHANCE_SHARE = 0.1  # Of the speech that was not found.
_TRIES = 2  # Whisper passes over a sentence now and then, and a reader may jump within a window.


class Search:
    """Each stretch is either in one of `phrases`, or in `left_out` with the reason.

    Args:
        scorer_for: gives a speaker-independent scorer of a language's phones.
        language: a BCP 47 code.
    """

    def __init__(
        self,
        stretches: Sequence[Stretch],
        scorer_for: Callable[[PhoneSet], PhoneScorer],
        language: str | None,
        lexicon: Lexicon,
    ) -> None:
        self.phrases: list[Phrase] = []
        self.left_out = {stretch: "" if stretch.may_be_speech else NO_SPEECH for stretch in stretches}
        self._scorer_for = scorer_for
        self._language = language
        self._lexicon = lexicon

    def in_book(self, text: str) -> None:
        frontend = corpus_frontend(self._language, text.split("\n\n"), self._lexicon)
        book = Book(text, frontend, self._lexicon)
        for _ in range(_TRIES):
            if packed := [window for run in runs(self._open()) for window in windows(run)]:
                heard = in_threads(self._listener(frontend).phones, list(_batches(packed)), "Searching the book")
                passages = [book.passage(phones) for batch in heard for phones in batch]
                self._confirm(packed, passages, frontend, NOT_IN_BOOK)
        found = sum(phrase.seconds for phrase in self.phrases)
        if found < min(_CHANCE_SECONDS, _CHANCE_SHARE * sum(stretch.seconds for stretch in self._open())):
            self.left_out |= {stretch: NOT_IN_BOOK for phrase in self.phrases for stretch in phrase.stretches}
            self.phrases = []

    def by_ear(self, recognise: Callable[[Sequence[Window]], list[str]]) -> None:
        """`recognise` gives the text of each of a few windows."""
        for _ in range(_TRIES):
            if packed := list(windows(self._open())):
                texts = []
                for batch in progress(list(_batches(packed)), "Transcribing"):
                    texts += recognise(batch)
                self._confirm(packed, texts, corpus_frontend(self._language, texts, self._lexicon), UNCONFIRMED)
            if not self.phrases:
                break

    def keep_main_speaker(self) -> None:
        if not self.phrases:
            return
        is_main = is_main_speaker([phrase.stretches for phrase in self.phrases], self._listener(frontend_for()))
        kept = []
        for phrase, is_own in zip(self.phrases, is_main, strict=True):
            if is_own:
                kept.append(phrase)
            else:
                self.left_out |= dict.fromkeys(phrase.stretches, OTHER_SPEAKER)
        self.phrases = kept

    def _open(self) -> list[Stretch]:
        return [stretch for stretch, reason in self.left_out.items() if reason != NO_SPEECH]

    @cached_property
    def _normalise(self) -> Normaliser:
        return Normaliser([stretch.cepstra for stretch in self._open()])

    def _listener(self, frontend: Frontend) -> Listener:
        return Listener(self._scorer_for(frontend.language.phone_set), self._normalise)

    def _confirm(self, packed: Sequence[Window], texts: Sequence[str], frontend: Frontend, failure: str) -> None:
        listener = self._listener(frontend)
        utterances = analyse(frontend, texts, self._lexicon)

        def confirm_batch(first: int) -> list[Phrase | Stretch]:
            own = slice(first, first + _WINDOWS_AT_ONCE)
            return list(confirm(packed[own], utterances[own], frontend, listener))

        batches = in_threads(confirm_batch, range(0, len(packed), _WINDOWS_AT_ONCE), "Confirming the words")
        results = [result for batch in batches for result in batch]
        self.phrases += [result for result in results if isinstance(result, Phrase)]
        self.left_out = {stretch: reason for stretch, reason in self.left_out.items() if reason == NO_SPEECH}
        self.left_out |= {result: failure for result in results if isinstance(result, Stretch)}


def _batches(packed: Sequence[Window]) -> Iterator[Sequence[Window]]:
    return (packed[first : first + _WINDOWS_AT_ONCE] for first in range(0, len(packed), _WINDOWS_AT_ONCE))
