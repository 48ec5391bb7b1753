"""The notation in which tables say what stands before or after something. tables/common.toml describes it."""

import re
from collections.abc import Mapping

_CASED = [chr(point) for point in range(0x530)]  # Latin, Greek and Cyrillic.
_EDGE = r"(?:(?<!\w)|(?!\w))"  # Anywhere but inside a word.
_BUILT_IN = {
    "Capital": rf"(?-i:[{''.join(filter(str.isupper, _CASED))}])\w*",
    "lower": rf"(?-i:[{''.join(filter(str.islower, _CASED))}])\w*",
    "word": r"[^\W\d_]+",
    "number": r"\d+(?:[.,:]\d+)*",
    "start": r"(?:^|(?<=[.!?] ))",
    "end": r"(?=[.,;:!?)\"]|$)",
}
_SHORTHAND = str.maketrans({".": r"\.", "*": r"\w*", "_": f"(?: |(?! ){_EDGE})"})
_NAME = re.compile(r"<([A-Za-z-]+)>")
_NOTHING = "(?!)"


class WordLists:
    """Matches lists of words, in any letter case. One list may use another of the `named` ones as `<name>`."""

    def __init__(self, named: Mapping[str, str]) -> None:
        self._named = named
        self._compiled: dict[tuple[str, str], re.Pattern[str]] = {}

    def source(self, words: str) -> str:
        """The regular expression for any one of the `words`."""
        options = (word.translate(_SHORTHAND) for word in sorted(words.split(), key=len, reverse=True))
        expanded = _NAME.sub(self._expanded, "|".join(options))
        return f"(?i:{expanded or _NOTHING})"

    def holds(self, words: str, text: str) -> bool:
        """Whether the whole text is one of the `words`."""
        return bool(self._pattern("{}", words).fullmatch(text))

    def starts(self, words: str, text: str) -> bool:
        """Whether the text starts with one of the `words`."""
        return bool(self._pattern(" ?+{}" + _EDGE, words).match(text))

    def ends(self, words: str, text: str) -> bool:
        """Whether the text ends with one of the `words`."""
        return bool(self._pattern(_EDGE + "{} ?$", words).search(text))

    def without_start(self, words: str, text: str) -> str:
        return self._pattern("^(?: ?{}" + _EDGE + ")+", words).sub("", text)

    def without_end(self, words: str, text: str) -> str:
        return self._pattern(_EDGE + "(?:{} ?)+$", words).sub("", text)

    def surround(self, conditions: Mapping[str, str], before: str, after: str) -> bool:
        """Whether the texts on both sides fit the lists that `conditions` has under "before" and "after", if any."""
        if "before" in conditions and not self.ends(conditions["before"], before):
            return False
        return "after" not in conditions or self.starts(conditions["after"], after)

    def _pattern(self, frame: str, words: str) -> re.Pattern[str]:
        if (frame, words) not in self._compiled:
            self._compiled[frame, words] = re.compile(frame.format(self.source(words)))
        return self._compiled[frame, words]

    def _expanded(self, name: re.Match[str]) -> str:
        if name[1] in _BUILT_IN:
            return f"(?:{_BUILT_IN[name[1]]})"
        return self.source(self._named[name[1]])
