"""A user's own pronunciations and abbreviations."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

from torchtts.data.phone_set import Pronunciation, is_vowel
from torchtts.text.characters import plain_text
from torchtts.text.lexicon_files import Entries

Guess = Callable[[Sequence[str]], list[Pronunciation]]
_PART = re.compile(r"(\s*+)(\w{1,100}|\S)")  # A word or a sign, with the space before it.
# No letter, accent or Indic vowel sign follows, and no contraction other than "'s".
_END_OF_WORD = r"(?![\w\u0300-\u036f\u0900-\u0963\u0980-\u0dff]|'(?!s\b)\w)"


class Lexicon:
    """Written forms with their phones, or with other words to say instead.

    Letter case counts between entries that differ in nothing else, and where an abbreviation such as US is also an
    ordinary word.
    """

    def __init__(self, entries: Mapping[str, str | Pronunciation] | None = None, guess: Guess | None = None) -> None:
        self.guess = guess  # Takes the place of the language's own letter-to-sound.
        self.entries: Entries = {" ".join(plain_text(form).split()): value for form, value in (entries or {}).items()}
        # Of forms that differ only in case, the one in lower case stands for the rest, or else the first.
        by_rank = sorted(self.entries, key=str.islower, reverse=True)
        self._standing_for = {form.lower(): form for form in reversed(by_rank)}
        self._is_all_capitals = not any(map(str.islower, "".join(self.entries)))
        self._openings = {form[:end] for form in self._standing_for for end in _part_ends(form)}

    def __or__(self, other: "Lexicon") -> "Lexicon":
        """Both, with `other` winning."""
        replaced = {form.lower() for form in other.entries}
        kept = {form: value for form, value in self.entries.items() if form.lower() not in replaced}
        return Lexicon(kept | other.entries, other.guess or self.guess)

    @cached_property
    def without_aliases(self) -> "Lexicon":
        return Lexicon({form: value for form, value in self.entries.items() if not isinstance(value, str)})

    def match(self, text: str, start: int, end: int, is_ordinary: Callable[[str], bool]) -> re.Match[str] | None:
        """The longest entry that stands in `text` at `start`."""
        for form in reversed(list(self._forms_at(text, start, end))):
            found = _pattern(form).match(text, start, end)
            if found and (found[0] in self.entries or not (self._is_abbreviation(form) and is_ordinary(form))):
                return found
        return None

    def _forms_at(self, text: str, start: int, end: int) -> Iterator[str]:
        """Those that the text starts with, the shortest first. It is followed only as far as some form follows it."""
        opening = ""
        while part := _PART.match(text, start, end):
            opening += f" {part[2]}".lower() if part[1] else part[2].lower()
            if opening not in self._openings:
                return
            if opening in self._standing_for:
                yield opening
            start = part.end()

    def entry(self, written: str) -> tuple[str, Pronunciation]:
        """The words to say instead of a `match`, or else its phones."""
        form = " ".join(written.split())
        key = form if form in self.entries else self._standing_for.get(form.lower(), "")
        value = self.entries.get(key, form)
        return (value, ()) if isinstance(value, str) else ("", value)

    def phones(self, word: str) -> Pronunciation:
        """Those of a word in lower case, if it has any."""
        return self.entry(word)[1] if word in self._standing_for and not self._is_abbreviation(word) else ()

    def _is_abbreviation(self, lower: str) -> bool:
        """Capitals alone do not tell, as some dictionaries write every word in them."""
        form = self._standing_for[lower]
        value = self.entries[form]
        if not form.isupper():
            return False
        if isinstance(value, str):
            return " " in value or len(value) > 2 * len(form)
        return not self._is_all_capitals or sum(map(is_vowel, value)) >= len(form) > 1


def _part_ends(form: str) -> list[int]:
    return [part.end() for part in _PART.finditer(form)]


@lru_cache(maxsize=20_000)
def _pattern(form: str) -> re.Pattern[str]:
    is_lone_sign = len(form) == 1 and not form.isalnum()
    ending = "" if is_lone_sign else _END_OF_WORD
    return re.compile(r"\s+".join(map(re.escape, form.split())) + ending, re.IGNORECASE)
