"""Symbols that are said."""

import unicodedata

from torchtts.text.en.rules.nouns import counted
from torchtts.text.en.rules.tables import TABLES
from torchtts.text.rules import END, At, Match, any_of, followed, letters, preceded, rule, word_before

_SYMBOLS = TABLES["symbols"]
_KEYS = TABLES["keys"]
_GREEK = "α-ωΑ-Ωά-ώ"
_ACCIDENTALS = {"♭": "flat", "b": "flat", "♯": "sharp", "#": "sharp", "♮": "natural"}


@rule(r"([A-G])([♭♯♮]|#(?!\w)|b(?= (?i:major|minor|chord|scale|clarinet|trumpet)))(m\b)?", At.LETTER)
def musical_note(match: Match) -> str:
    return f"{match[1]} {_ACCIDENTALS[match[2]]} {'minor' if match[3] else ''}"


@rule(r"(?<![\w-])(A{1,3}|B{1,3}|AB|[CDFO])([-−–+])(?![\w+-]| (?:and|or|to) [A-Z]-\w)", At.LETTER)
def grade_or_blood_group(match: Match) -> str:
    is_blood = match[1] in ("O", "AB") or preceded(match, r"(?i:blood).*") or followed(match, r" (?:blood|donor)")
    plus, minus = ("positive", "negative") if is_blood else ("plus", "minus")
    return f"{letters(match[1])} {plus if match[2] == '+' else minus}"


@rule(any_of(_KEYS), At.SYMBOL)
def named_key(match: Match) -> str | None:
    """A symbol that is spoken of, as in "press the # key"."""
    is_named = followed(match, r"""["']? (?:key|button|sign|symbol|character|operator)s?\b""")
    is_pressed = preceded(match, r"(?i:\b(?:press|dial|hit|followed by)) ") and followed(match, r"[ .,\d]|$")
    return str(_KEYS[match[0]]) if is_pressed or (is_named and preceded(match, r"""\w ["']?""")) else None


@rule(rf"(?<![{_GREEK}])[α-ωΑ-Ω](?![{_GREEK}])", At.LETTER)
def greek_letter(match: Match) -> str | None:
    """On its own, as a symbol. Greek words are left to a warning."""
    name = unicodedata.name(match[0], "").rpartition(" ")[2].lower()
    return name.replace("lamda", "lambda") or None


@rule(r"={3,}|\+{3,}|[-=]{2,}>|<[-=]{2,}", At.SYMBOL)
def ruled_line(match: Match) -> str:
    return "equals" if match[0] == "===" and preceded(match, r"\w ") and followed(match, r" \w") else ""


@rule(any_of(_SYMBOLS), At.SYMBOL | At.LETTER)
def symbol(match: Match) -> str:
    is_said_already = match[0] == "©" and (word_before(match).lower() == "copyright")
    return "" if is_said_already else _SYMBOLS[match[0]]


@rule(r"#(?= ?\d|[A-Z]-\d| of )", At.SYMBOL)
def number_sign(match: Match) -> str:
    return "" if preceded(match, r"(?i:\b(?:no|apt|number|suite|ste)\.?) ") else "number"


@rule(r"~(?= \d|[$£€])", At.SYMBOL)
def about(match: Match) -> str:
    return "about"


@rule(rf"(?:(?<=\d)|(?<=\d ))[★⭐]|(?<=\b[1-5])\*(?= [a-z]{{3}})|★{{1,5}}☆{{1,4}}|[★⭐]{{2,5}}{END}", At.SYMBOL)
def stars(match: Match) -> str:
    if len(match[0]) > 1:
        return counted(str(len(match[0].rstrip("☆"))), "star")
    return "star" if match[0] == "*" or preceded(match, r"(?<![\d.])1 ?") else "stars"


@rule(r"(?:(?<=\|)|(?<=\| ))[✅✔✓❌✗✘](?= *\|)", At.SYMBOL)
def tick_in_a_table(match: Match) -> str:
    return "yes" if match[0] in "✅✔✓" else "no"


AFTER_A_LETTER = (musical_note, grade_or_blood_group)
RULES = (named_key, greek_letter, ruled_line, stars, tick_in_a_table, about, symbol, number_sign)
