"""How much one request may ask for, and how it is cut into stretches that take little memory."""

from collections.abc import Callable, Iterable, Iterator

from torchtts.errors import Error
from torchtts.synthesis.silences import silence
from torchtts.text.sentences import Draft

LONGEST_TEXT = 20_000  # Characters.
LARGEST_BODY = 16 * LONGEST_TEXT  # Bytes. An escaped character takes up to twelve.
SPEEDS = (0.25, 10.0)  # The slowest of OpenAI's clients, and the fastest of MaryTTS's.
_MOST_SILENCE = 600.0  # Seconds of breaks in one request.
_LONGEST_WHOLE = 7200.0  # Seconds of speech in a reply that cannot be streamed.
_STRETCH = 30.0  # Seconds of speech that a request hands in at once, after its first sentence.
_ALL_STRETCHES = 300.0  # Seconds that all requests hand in together, though each gets a sentence.
_LETTERS_A_SECOND = 15
_LEAST_LETTERS = 4  # That any word counts as, since "w" takes longer than "a".


def check_text(text: str) -> None:
    if len(text) > LONGEST_TEXT:
        raise Error(f"The text has {len(text)} characters, and the limit is {LONGEST_TEXT}. Send it in parts.")


def checked_sentences(drafts: Iterable[Draft], *, is_whole: bool) -> list[Draft]:
    """All of a request's sentences, unless they would last too long. A reply that `is_whole` is not streamed."""
    kept = []
    seconds = 0.0
    silent_seconds = 0.0
    for draft in drafts:
        kept.append(draft)
        seconds += estimated_seconds(draft)
        silent_seconds += silence(draft.sentence)
        if silent_seconds > _MOST_SILENCE:
            raise Error(f"The breaks add up to more than {_MOST_SILENCE:.0f} seconds. Shorten them.")
        if is_whole and seconds > _LONGEST_WHOLE:
            raise Error(
                f"The speech would last over {_LONGEST_WHOLE / 3600:.0f} hours, which is too long for a reply that "
                "is not streamed. Send the text in parts."
            )
    return kept


def estimated_seconds(draft: Draft) -> float:
    words = draft.sentence.words
    letters = sum(max(len(word.text) + 1, _LEAST_LETTERS) / word.style.rate for word in words)
    return letters / _LETTERS_A_SECOND + silence(draft.sentence)


def stretches_of(drafts: Iterable[Draft], count_requests: Callable[[], int]) -> Iterator[tuple[list[Draft], bool]]:
    """Groups of sentences, each with whether it is the last. There is always one, if only an empty one.

    The first sentence comes alone, so that it can be heard soon. The others are shorter the more requests there are.
    """
    group: list[Draft] = []
    seconds_left = 0.0
    for draft in drafts:
        if group and seconds_left <= 0:
            yield group, False
            group = []
            seconds_left = min(_STRETCH, _ALL_STRETCHES / count_requests())
        group.append(draft)
        seconds_left -= estimated_seconds(draft)
    yield group, True
