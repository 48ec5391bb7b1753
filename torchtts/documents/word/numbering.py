"""The numbers that Word puts before list items and headings. The file holds only the rules for counting them."""

import re
from collections import defaultdict
from string import ascii_uppercase

from torchtts.documents.tree import Node
from torchtts.documents.word.parts import setting

_PLACEHOLDER = re.compile(r"%([1-9])")  # Stands for the count at that level.
_LONGEST_PATTERN = 100  # Characters.


class Numbering:
    """Counts paragraphs as they are read. Lists that share a definition count on from one another."""

    def __init__(self, part: Node) -> None:
        self._lists = {entry.get("numId"): entry for entry in part.find_all("num")}
        self._levels = {
            definition.get("abstractNumId"): {level.number("ilvl", 0): level for level in definition.find_all("lvl")}
            for definition in part.find_all("abstractNum")
        }
        self._counts: dict[str, dict[int, int]] = defaultdict(dict)  # By definition, and then by level.
        self._begun: set[str] = set()

    def is_list(self, key: str) -> bool:
        return key in self._lists

    def next_label(self, key: str, depth: int) -> str:
        """Such as "2.1." for the next paragraph of a list, at a `depth` from 0. A bullet is not spoken."""
        definition = setting(self._lists[key], "w:abstractNumId") or ""
        levels = self._levels.get(definition, {})
        if depth not in levels:
            return ""
        counts = self._counts[definition]
        if key not in self._begun:
            self._begun.add(key)
            counts |= {level: start - 1 for level, start in _restarts(self._lists[key]).items()}
        counts[depth] = counts.get(depth, _start(levels[depth]) - 1) + 1
        for deeper in [level for level in counts if level > depth]:
            del counts[deeper]
        if setting(levels[depth], "w:numFmt") == "bullet":
            return ""

        def count_at(placeholder: re.Match[str]) -> str:
            level = int(placeholder[1]) - 1
            return _written(counts.get(level, _start(levels[level])), levels[level]) if level in levels else ""

        return _PLACEHOLDER.sub(count_at, (setting(levels[depth], "w:lvlText") or "")[:_LONGEST_PATTERN])


def _start(level: Node) -> int:
    start = level.child("w:start")
    return start.number("val", 1) if start else 1


def _restarts(entry: Node) -> dict[int, int]:
    """For each level that a list starts anew, its first number."""
    starts = {override.number("ilvl", 0): override.child("w:startOverride") for override in entry.elements}
    return {level: start.number("val", 1) for level, start in starts.items() if start}


def _written(count: int, level: Node) -> str:
    """Roman numerals are spoken as numbers, and so they are written as such."""
    style = setting(level, "w:numFmt") or ""
    if style in ("none", "bullet"):
        return ""
    if style in ("lowerLetter", "upperLetter") and 1 <= count <= len(ascii_uppercase):
        letter = ascii_uppercase[count - 1]
        return letter.lower() if style == "lowerLetter" else letter
    return str(count)
