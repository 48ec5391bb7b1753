"""Find a number's gender and case, and whether it is an ordinal, from the words around it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields

from torchtts.text.general.word_lists import WordLists

Cue = Mapping[str, str]


@dataclass(frozen=True)
class Form:
    """Attributes:
    numeral: "cardinal", "ordinal", "year" or "digits"; or empty for what is no number after all.
    gender: as in the names of CLDR's rule sets, or empty for the form used in counting.
    case: likewise, or empty for the nominative.
    say: what is said, with {} for the number, as in "der {}".
    """

    numeral: str = "cardinal"
    gender: str = ""
    case: str = ""
    say: str = "{}"


_FEATURES = frozenset(field.name for field in fields(Form))


class Agreement:
    """Each feature of a `Form` comes from the first cue that fits and names it.

    The cues for the number's role, such as "day" or "roman", come first, and then those for its kind of numeral.
    Of those that name a numeral, only the first that fits counts.
    """

    def __init__(self, cues: Mapping[str, Sequence[Cue]], lists: WordLists) -> None:
        self._cues = cues
        self._lists = lists

    def form(self, role: str, written: str, before: str, after: str) -> Form:
        before = self._lists.without_end("<skipped-before>", before)
        after = self._lists.without_start("<skipped-after>", after)
        features: dict[str, str] = {}
        for cue in self._candidates(role, features):
            if "numeral" in cue and "numeral" in features:
                continue
            news = _FEATURES.intersection(cue).difference(features)
            if news and self._fits(cue, written, before, after):
                features |= {feature: cue[feature] for feature in news}
        return Form(**features)

    def _candidates(self, role: str, features: Mapping[str, str]) -> Iterator[Cue]:
        """Lazily, as the role's cues decide the numeral."""
        yield from self._cues.get(role, ())
        yield from self._cues.get(features.get("numeral", Form.numeral), ())

    def _fits(self, cue: Cue, written: str, before: str, after: str) -> bool:
        if "written" in cue and not self._lists.holds(cue["written"], written):
            return False
        return self._lists.surround(cue, before, after)
