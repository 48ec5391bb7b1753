"""What the stages after the front end need to know of a language."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from torchtts.data.phone_set import PhoneSet, Pronunciation
from torchtts.data.utterance import Word


@dataclass(frozen=True, eq=False, repr=False)
class Language:
    """A voice stores this value, so its models keep the codes that they were trained with.

    Attributes:
        code: BCP 47.
        function_words: the commonest ones, which models tell apart by name.
        tags: the parts of speech that the front end gives. Any other counts as the first.
        content_tags: those of words that tend to carry an accent.
        auxiliaries: words that do not, whatever their tag.
        full_forms: words that are misheard when reduced, with the phones that they always get.
        breaks_before: pairs of a word and the next word's tag, which are misheard unless a break comes first.
        reading: outside English, where phones come from, such as the voice and the version of eSpeak NG, and the
            edition of the front end that labelled the recordings.
    """

    code: str
    phone_set: PhoneSet
    function_words: tuple[str, ...] = ()
    tags: tuple[str, ...] = ("NN",)
    content_tags: tuple[str, ...] = ("NN",)
    auxiliaries: tuple[str, ...] = ()
    full_forms: Mapping[str, Pronunciation] = field(default_factory=dict)
    breaks_before: tuple[tuple[str, str], ...] = ()
    reading: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Language({self.code!r}, {len(self.phone_set) - 1} phones)"

    def is_content(self, word: Word) -> bool:
        return word.pos in self.content_tags and word.text not in self.auxiliaries

    @cached_property
    def function_word_numbers(self) -> dict[str, int]:
        """From 1, as 0 stands for every other word."""
        return {word: number for number, word in enumerate(self.function_words, 1)}

    @cached_property
    def tag_numbers(self) -> dict[str, int]:
        return {tag: number for number, tag in enumerate(self.tags)}

    def to_json(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "phone_set": self.phone_set.to_json(),
            **{name: list(getattr(self, name)) for name in _WORD_LISTS},
            "full_forms": {word: " ".join(phones) for word, phones in self.full_forms.items()},
            "breaks_before": [list(pair) for pair in self.breaks_before],
            "reading": dict(self.reading),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Language":
        return cls(
            code=stored["code"],
            phone_set=PhoneSet.from_json(stored["phone_set"]),
            **{name: tuple(stored[name]) for name in _WORD_LISTS},
            full_forms={word: tuple(phones.split()) for word, phones in stored["full_forms"].items()},
            breaks_before=tuple((word, tag) for word, tag in stored["breaks_before"]),
            reading=dict(stored["reading"]),
        )


_WORD_LISTS = ("function_words", "tags", "content_tags", "auxiliaries")
