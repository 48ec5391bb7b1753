"""The order in which to record prompts, so that the first minutes give the most."""

import math
from collections import Counter, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import accumulate

from torchtts.corpus.prompts import Cover, Words, built_in_script, spoken_seconds
from torchtts.corpus.sounds import missing_sounds
from torchtts.data.phone_set import PhoneSet, without_stress
from torchtts.text.frontend import Frontend
from torchtts.text.languages import is_english
from torchtts.text.lexicon import Lexicon

_REPEAT_WORTH = 0.4  # A second example of a sound is worth this share of the first: it gives the search a choice.
# Each kind's share of the prompts, while it lasts. Replies are so short that they take far less of the time.
_SHARES = {
    "statement": 0.55,
    "question": 0.10,
    "everyday": 0.08,
    "reply": 0.27,
}


def built_in_prompts() -> list[str]:
    """All of our own English prompts."""
    return [*built_in_script(), *built_in_script("more"), *built_in_script("everyday"), *built_in_script("replies")]


def prompt_phones(texts: Sequence[str], frontend: Frontend, lexicon: Lexicon) -> dict[str, Words]:
    """The phones of each text's words. A text of which nothing can be spoken has none."""
    drafts = {text: list(frontend.read(text, lexicon)) for text in texts}
    frontend.pronounce([draft for own in drafts.values() for draft in own], lexicon)
    phones: dict[str, Words] = {}
    for text, own in drafts.items():
        phones[text] = [word.phones for draft in own for word in draft.sentence.words]
    return phones


def sentences_with(phones: Collection[str], frontend: Frontend) -> list[str]:
    """A few of our own prompts that together hold these phones, the most useful first. We have them only in English."""
    if not phones or not is_english(frontend.language.code):
        return []
    return _supplying(phones, prompt_phones(built_in_script(), frontend, Lexicon()))


def _supplying(missing: Collection[str], prompts: Mapping[str, Words]) -> list[str]:
    """A few prompts that together have the `missing` phones, as far as any has. Ties go to the earlier."""
    wanted = set(missing)
    if not wanted or not prompts:
        return []
    phones = {text: {without_stress(phone) for word in words for phone in word} for text, words in prompts.items()}
    chosen: list[str] = []
    while True:
        best = max(phones, key=lambda text: len(phones[text] & wanted))
        if not phones[best] & wanted:
            return chosen
        chosen.append(best)
        wanted.difference_update(phones[best])


class Script:
    """Prompts with their words' phones.

    Two kinds are worth having whole, whatever sounds they hold, and keep the order in which they are given:
    `everyday` phrases, and `replies`, which are exclamations, single words and sounds such as "mm-hmm".
    """

    def __init__(
        self,
        prompts: Mapping[str, Words],
        phone_set: PhoneSet,
        everyday: Iterable[str] = (),
        replies: Iterable[str] = (),
    ) -> None:
        self.seconds = {text: spoken_seconds(words) for text, words in prompts.items()}
        self._prompts = prompts
        self._phone_set = phone_set
        self._whole_kinds = {text: "everyday" for text in everyday if text in prompts}
        self._whole_kinds |= {text: "reply" for text in replies if text in prompts}

    @classmethod
    def built_in(cls, prompts: Mapping[str, Words], phone_set: PhoneSet) -> "Script":
        """For the `built_in_prompts`, and any others that were recorded."""
        return cls(prompts, phone_set, built_in_script("everyday"), built_in_script("replies"))

    def missing(self, recorded: Collection[str]) -> list[str]:
        """The phones that the `recorded` prompts lack."""
        words = (word for text in recorded for word in self._prompts.get(text, ()))
        return missing_sounds(words, self._phone_set)

    def order(self, recorded: Collection[str] = ()) -> list[str]:
        """The prompts that are not yet `recorded`, the most useful first, with each kind spread evenly.

        While sounds are missing, the next sentences are those that have the most of them.
        """
        done = self._prompts.keys() & recorded
        whole = [text for text in self._whole_kinds if text not in done]
        sentences = [text for text in self._ranked(done) if text not in self._whole_kinds]
        urgent = _supplying(self.missing(done), {text: self._prompts[text] for text in sentences})
        rest = [text for text in sentences if text not in urgent]
        return urgent + self._interleaved(whole + rest, [*done, *urgent])

    def first(self, seconds: float, recorded: Collection[str] = ()) -> list[str]:
        """The start of the `order`, up to the prompt that fills `seconds`."""
        order = self.order(recorded)
        ends = accumulate(self.seconds[text] for text in order)
        return order[: 1 + sum(end < seconds for end in ends)]

    def _ranked(self, recorded: Collection[str]) -> list[str]:
        """The other prompts, by how much each adds to the cover of those before it."""
        texts = list(self._prompts)
        if not texts:
            return []
        cover = Cover.of(list(self._prompts.values()), self._phone_set).common_first()
        done = [index for index, text in enumerate(texts) if text in recorded]
        chosen = cover.choose(list(self.seconds.values()), math.inf, done, _REPEAT_WORTH)
        return [texts[index] for index in chosen]

    def _interleaved(self, texts: Sequence[str], earlier: Iterable[str]) -> list[str]:
        """Each turn goes to the kind that is furthest behind its share (the Sainte-Laguë method)."""
        waiting: dict[str, deque[str]] = {kind: deque() for kind in _SHARES}
        for text in texts:
            waiting[self._kind(text)].append(text)
        counts = Counter(map(self._kind, earlier))
        ordered = []
        while kinds := [kind for kind, queue in waiting.items() if queue]:
            behind = min(kinds, key=lambda kind: (counts[kind] + 0.5) / _SHARES[kind])
            ordered.append(waiting[behind].popleft())
            counts[behind] += 1
        return ordered

    def _kind(self, text: str) -> str:
        if text in self._whole_kinds:
            return self._whole_kinds[text]
        return "question" if text.endswith("?") else "statement"
