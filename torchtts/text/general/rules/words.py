"""Plain words, initials, and abbreviations in capitals."""

import unicodedata
from functools import cache

from torchtts.text.general.cldr import script_name
from torchtts.text.general.grammar import Grammar
from torchtts.text.general.traits import letter_traits
from torchtts.text.rules import At, Match, Rule, after, any_of, before, letters

_LONGEST_WORD = 60  # Letters. A longer one is read in parts.
_LONGEST_ACRONYM = 5  # Letters.
_ALWAYS_SPELLED = 3  # Letters. A longer word in capitals is spelled only if it has no vowel.
_WORD_START = At.LETTER | At.SYMBOL  # It may start with a stress mark.
# The first words of the letters' Unicode names, for scripts whose own name is not that.
_MIXED_SCRIPTS = {"Hans": "CJK", "Hant": "CJK", "Jpan": "CJK IDEOGRAPHIC HIRAGANA KATAKANA", "Kore": "HANGUL CJK"}
_DOTLESS = ("tr", "az")  # Their capital I has no dot in lower case.


class Words:
    def __init__(self, code: str, grammar: Grammar) -> None:
        self._grammar = grammar
        self._is_dotless = code.split("-")[0] in _DOTLESS
        self._scripts: tuple[str, ...] = ()
        if script := grammar.cldr.script:
            own = _MIXED_SCRIPTS.get(script) or script_name(script).upper()
            self._scripts = ("LATIN", "MODIFIER", *own.split())

    def rules(self, *, passes_on: bool) -> list[Rule]:
        letter = rf"(?:[^\W\d_²³¹¼-¾⁰-₉⅐-ↂ①-⓿]|[{_combining_marks()}]|(?<=[lL])·(?=[lL]))"
        if self._grammar.cldr.script == "Cyrl":  # Texts for speech put a plus before a stressed vowel.
            letter = rf"(?:\+(?=(?i:[аеёиоуыэюя]))|{letter})"
        word = rf"{letter}{{1,{_LONGEST_WORD}}}(?:'{letter}{{1,{_LONGEST_WORD}}}){{0,2}}"
        found = [
            Rule("initial", r"[^\W\d_]\.(?=[ -]?[^\W\d_])", At.LETTER, self._initial, leads_on=True),
            Rule("word", rf"({word})(?P<stop>\.(?= [^\W\d_]))?", _WORD_START, self._word_or_abbreviation),
            Rule("word", rf"({word})", _WORD_START, self._word),
        ]
        if passes_on:  # eSpeak NG knows some languages' abbreviations, such as Danish "f.eks."
            dotted = r"[^\W\d_]{1,3}(?:\.[^\W\d_]{1,4}){1,3}\.(?![^\W_])"
            found.insert(0, Rule("abbreviation", dotted, At.LETTER, self._dotted_abbreviation, leads_on=True))
        return found

    def elision(self) -> Rule:
        """An elided word is parted from a number or an abbreviation, as in Italian "l'8" and "dell'UE"."""
        table = self._grammar.table
        known = any_of(form for kind in table.abbreviations.values() for form in kind) if table.words["elided"] else ""
        pattern = rf"{self._grammar.lists.source('<elided>')}'(?=\d|[A-Z]{{2}}|{known}(?![^\W\d_]))"
        return Rule("elision", pattern, At.LETTER, lambda match: None if is_shouted(match) else match[0].lower())

    def is_own_script(self, word: str) -> bool:
        if word.isascii() or not self._scripts:
            return True
        return all(unicodedata.name(char, "").startswith(self._scripts) for char in word if char.isalpha())

    def _initial(self, match: Match) -> str | None:
        return letters(match[0]) if match[0].isupper() and self.is_own_script(match[0]) else None

    def _dotted_abbreviation(self, match: Match) -> str | None:
        return match[0].rstrip(".") if match[0].islower() and self.is_own_script(match[0]) else None

    def _word_or_abbreviation(self, match: Match) -> str | None:
        """By Unicode's rules for sentences, a full stop before a word in lower case ends none."""
        if match["stop"] and not match.string[match.end() + 1].islower():
            return None
        return self._word(match)

    def _word(self, match: Match) -> str | None:
        word = match[1].replace("+", "")
        if not self.is_own_script(word) or not word[0].isalpha():
            return None
        if word.isupper() and 1 < len(word) <= _LONGEST_ACRONYM and self._is_spelled(match):
            return letters(word)
        if self._is_dotless:
            word = word.replace("I", "ı").replace("İ", "i")
        return word.lower()

    def _is_spelled(self, match: Match) -> bool:
        word = match[1].lower()
        if not any("vowel" in letter_traits(letter) for letter in word):
            return True
        if len(word) > _ALWAYS_SPELLED or is_shouted(match):
            return False
        return not self._grammar.lists.holds("<function> <ordinary>", word)


def is_shouted(match: Match) -> bool:
    """Whether the words around it are in capitals too."""
    return (before(match, _LONGEST_ACRONYM) + after(match, _LONGEST_ACRONYM)).isupper()


@cache
def _combining_marks() -> str:
    """Python's patterns do not count them as parts of words, and many scripts write their vowels with them."""
    return "".join(char for char in map(chr, range(0x300, 0x2000)) if unicodedata.category(char)[0] == "M")
