"""A language's sounds, each described by its articulatory features."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

PAUSE = "pau"
STRESS_DIGITS = "012"

# A symbol is a phone's name. A vowel's ends in a digit: 0 for no stress, 1 for the main stress, 2 for a lesser one.
Pronunciation = tuple[str, ...]

_SONORANTS = frozenset({"vowel", "glide", "liquid", "nasal"})


def is_vowel(symbol: str) -> bool:
    return symbol[-1] in STRESS_DIGITS


def without_stress(symbol: str) -> str:
    return symbol.rstrip(STRESS_DIGITS)


def as_ipa(symbol: str) -> str:
    return {"1": "ˈ", "2": "ˌ"}.get(symbol[-1], "") + without_stress(symbol)


@dataclass(frozen=True, eq=False)
class PhoneSet:
    """The phones that a voice speaks with. Tensors hold a phone as its place in `traits`, so the pause is 0.

    Attributes:
        traits: each phone's articulatory features, such as "voiced" and "labial". The pause comes first, and similar
            sounds stand side by side, so that a unit's neighbours in the inventory are its best substitutes.
        onsets: the runs of consonants that may start a syllable.
        short_vowels: those that are too brief to be joined in their middle.
        aliases: names that other tools' label files use, and the symbols that they stand for.
        is_ipa: whether people see stress as IPA's marks, and not as digits.
    """

    traits: Mapping[str, frozenset[str]]
    onsets: frozenset[Pronunciation] = frozenset()
    short_vowels: frozenset[str] = frozenset()
    aliases: Mapping[str, str] = field(default_factory=dict)
    is_ipa: bool = False

    def __len__(self) -> int:
        return len(self.traits)

    def __repr__(self) -> str:
        return f"PhoneSet({' '.join(self.phones)})"

    @cached_property
    def phones(self) -> tuple[str, ...]:
        return tuple(self.traits)

    @cached_property
    def vowels(self) -> frozenset[str]:
        return frozenset(phone for phone in self.phones if "vowel" in self.traits[phone])

    @cached_property
    def symbols(self) -> frozenset[str]:
        """All that a pronunciation may hold."""
        consonants = set(self.phones) - self.vowels - {PAUSE}
        return frozenset(consonants | {vowel + digit for vowel in self.vowels for digit in STRESS_DIGITS})

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each phone, with or without its stress."""
        return {symbol: self.phones.index(without_stress(symbol)) for symbol in (*self.phones, *self.symbols)}

    @cached_property
    def sonorant(self) -> tuple[bool, ...]:
        return tuple(bool(traits & _SONORANTS) for traits in self.traits.values())

    def written(self, symbol: str) -> str:
        """A symbol as it is shown to people: "AA1" in ARPAbet, and "ˈaː" for "aː1" in IPA."""
        return as_ipa(symbol) if self.is_ipa else symbol

    def has(self, symbol: str, trait: str) -> bool:
        return trait in self.traits[without_stress(symbol)]

    def syllabify(self, phones: Pronunciation) -> tuple[Pronunciation, ...]:
        """Give each vowel the longest onset that the language allows."""
        vowels = [place for place, phone in enumerate(phones) if is_vowel(phone)]
        starts = [0]
        for before, vowel in pairwise(vowels):
            allowed = (start for start in range(before + 1, vowel) if phones[start:vowel] in self.onsets)
            starts.append(next(allowed, vowel))
        return tuple(phones[start:end] for start, end in pairwise([*starts, len(phones)]))

    def nearest(self, traits: frozenset[str], excluded: Collection[str] = ()) -> str:
        """The phone that differs from `traits` in the fewest features. A vowel stays a vowel if it can."""

        def distance(phone: str) -> tuple[bool, int]:
            differing = traits ^ self.traits[phone]
            return "vowel" in differing, len(differing)

        return min((phone for phone in self.phones[1:] if phone not in excluded), key=distance)

    def with_stress_of(self, phone: str, symbol: str) -> str:
        """The symbol for `phone` when it is said in place of `symbol`."""
        if phone not in self.vowels:
            return phone
        return phone + (symbol[-1] if is_vowel(symbol) else "0")

    def to_json(self) -> dict[str, Any]:
        stored: dict[str, Any] = {
            "traits": {phone: " ".join(sorted(traits)) for phone, traits in self.traits.items()},
            "onsets": sorted(" ".join(onset) for onset in self.onsets),
            "short_vowels": sorted(self.short_vowels),
            "aliases": dict(self.aliases),
        }
        if self.is_ipa:
            stored["is_ipa"] = True
        return stored

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "PhoneSet":
        traits = {phone: frozenset(names.split()) for phone, names in stored["traits"].items()}
        onsets = frozenset(tuple(onset.split()) for onset in stored["onsets"])
        return cls(
            traits,
            onsets,
            short_vowels=frozenset(stored["short_vowels"]),
            aliases=dict(stored["aliases"]),
            is_ipa=stored.get("is_ipa", False),
        )
