"""A phone set and a list of function words, from the texts that a speaker read."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import takewhile

from torchtts.data.phone_set import PAUSE, PhoneSet, Pronunciation, is_vowel, without_stress
from torchtts.errors import warn
from torchtts.text.general.traits import chart_place

Traits = Callable[[str], frozenset[str]]

_MOST_PHONES = 120
_RARE = 1 / 10_000  # A phone with a smaller share has too few units to join well, so its nearest stands in.
_MOST_FUNCTION_WORDS = 80
_FUNCTION_SHARE = 0.0015  # Of all words, at least.
_FUNCTION_COUNT = 3  # Occurrences, at least.
_FUNCTION_LETTERS = 5  # At most.


def phone_set_of(words: Iterable[Pronunciation], traits: Traits, place: Callable[[str], str] = str) -> PhoneSet:
    """`place` gives the IPA by which a phone is sorted among the others."""
    spoken = list(words)
    counts = Counter(without_stress(phone) for phones in spoken for phone in phones)
    least = _RARE * counts.total()
    kept = {name for name, count in counts.most_common(_MOST_PHONES) if count > least}
    ordered = sorted(kept, key=lambda name: (chart_place(place(name)), name))
    starts = Counter(map(_onset, spoken))
    clusters = {onset for onset, count in starts.items() if count > 1 and onset and kept.issuperset(onset)}
    return PhoneSet(
        traits={PAUSE: frozenset({"silent"})} | {name: traits(name) for name in ordered},
        onsets=frozenset(clusters | {(name,) for name in kept if "vowel" not in traits(name)}),
        short_vowels=frozenset(name for name in kept if "reduced" in traits(name)),
        is_ipa=True,
    )


def function_words_of(words: Sequence[str]) -> tuple[str, ...]:
    """In any language, the words that are both frequent and short."""
    least = max(_FUNCTION_COUNT, _FUNCTION_SHARE * len(words))
    frequent = [word for word, count in Counter(words).most_common() if count >= least]
    found = [word for word in frequent if len(word) <= _FUNCTION_LETTERS]
    return tuple(found[:_MOST_FUNCTION_WORDS])


@lru_cache(maxsize=50_000)
def fitted(phones: Pronunciation, phone_set: PhoneSet, traits: Traits) -> Pronunciation:
    """With only the phones of the set. A set that has none yet takes them all."""
    if len(phone_set) == 1 or phone_set.symbols.issuperset(phones):
        return phones
    return tuple(own for symbol in phones for own in _stand_ins(symbol, phone_set, traits))


def _onset(phones: Pronunciation) -> Pronunciation:
    return tuple(takewhile(lambda phone: not is_vowel(phone), phones))


def _stand_ins(symbol: str, phone_set: PhoneSet, traits: Traits) -> list[str]:
    name = without_stress(symbol)
    if name in phone_set.traits and name != PAUSE:
        return [phone_set.with_stress_of(name, symbol)]
    for cut in range(1, len(name)):  # A diphthong or an affricate, of which the voice has both parts.
        if name[:cut] in phone_set.traits and name[cut:] in phone_set.traits:
            return [phone_set.with_stress_of(name[:cut], symbol), phone_set.with_stress_of(name[cut:], PAUSE)]
    nearest = name[0] if name[0] in phone_set.traits else phone_set.nearest(traits(name))
    if nearest[0] != name[0] and phone_set.traits[nearest] != traits(name):
        warn(f"This voice has no {name}, so {nearest} is spoken instead. Record words that contain it.")
    return [phone_set.with_stress_of(nearest, symbol)]
