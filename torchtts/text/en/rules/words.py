"""Words, single letters, and mixtures of letters and digits."""

import re
import unicodedata
from functools import cache, lru_cache

from torchtts.data.phone_set import without_stress
from torchtts.text.en.dictionary import LETTER_NAMES, lookup
from torchtts.text.en.numerals import decimal, digits, year
from torchtts.text.en.rules.hurried import sound
from torchtts.text.en.rules.tables import TABLES, word_set
from torchtts.text.rules import END, At, Match, followed, letters, preceded, roman, rule, word_after, word_before

LATIN = r"A-Za-zÀ-ÖØ-öø-ɏəḀ-ỿﬀ-ﬆ\u0300-\u036f"
LONGEST_WORD = 60  # Letters. A longer one is read in parts.
_LETTER = rf"[{LATIN}]"
_OKINA = "ʻʿʾ"  # Written for sounds that English lacks, as in Hawaiʻi.
_RUN = rf"{_LETTER}[{LATIN}{_OKINA}]{{0,{LONGEST_WORD - 1}}}"
_SPECIAL = {"ß": "ss", "æ": "ae", "œ": "oe", "ð": "th", "þ": "th", "ə": "e", "ŋ": "ng"}
_INITIALISMS = word_set("initialisms")
_SHORT_WORDS = word_set("short_words")
_NEVER_AFTER_AN_ARTICLE = ("and", "or", "is", "to", "the", "for", "with", "then", "if", "in", "of")
_ONSET = "s?[ptc][rl]?|[bfg][rl]?|[stcpw]h|dr|s[kmnw]|qu|[a-z]"
_CODA = "[lnrs]?[b-df-hj-np-tv-xz]|ck|[cst]h|bb|dd|ff|ll|ss|tt"
_SYLLABLES = re.compile(rf"(?:(?:{_ONSET})?[aeiouy]{{1,2}}(?:{_CODA})?){{1,4}}")
_PARTS = re.compile(rf"[A-Z]{{2,{LONGEST_WORD}}}(?![a-z])|[A-Z]?[a-z]{{1,{LONGEST_WORD}}}|[A-Z]|\d{{1,40}}")
_BEFORE_DIGITS = re.compile(r"([A-Za-z][a-z]{2,30})([xv])(?=\d)")  # As in bootx64 and mobilev2.
_SHORTEST_ACRONYM = 4  # Letters. Fewer capitals are spelled, unless they are a known short word.
_LONGEST_INITIALISM = 7  # Letters.
_WITH_OWN_RULES = ("abbreviations", "labels", "titles", "streets", "weekdays", "currencies", "typed")


def _starts_of_other_rules() -> frozenset[str]:
    """The words with which some rule other than `everyday_word` may start."""
    forms = [form for table in _WITH_OWN_RULES for form in TABLES[table]]
    forms += [*TABLES["states_in_news"].values(), *word_set("units_alone"), *word_set("not_everyday")]
    return frozenset(re.split(r"\W", form.lower())[0] for form in forms)


_NOT_EVERYDAY = _starts_of_other_rules()


def fold(text: str) -> str:
    """In the letters a to z, without accents and ligatures."""
    return text if text.isascii() else "".join(map(_folded, unicodedata.normalize("NFKD", text)))


@cache
def _folded(char: str) -> str:
    if char.isascii():
        return char
    # Unicode's names tell the base letter: LATIN SMALL LETTER L WITH STROKE.
    name = re.match(r"LATIN .*?(\w+)(?: WITH .*)?$", unicodedata.name(char, ""))
    plain = _SPECIAL.get(char.lower()) or (name[1][0].lower() if name else "")
    return plain.title() if char.isupper() else plain


def spell(text: str) -> str:
    """Each letter and digit by its name."""
    return " ".join(digits(char) or char.upper() for char in fold(text) if char.isalnum())


def is_spelled(capitals: str) -> bool:
    """Whether a word in capitals is said letter by letter."""
    word = capitals.lower()
    if capitals in _INITIALISMS:
        return True
    if word in _SHORT_WORDS:
        return False
    if len(word) < _SHORTEST_ACRONYM:
        return True
    if known := lookup(word):
        names = [without_stress(phone) for letter in word for phone in LETTER_NAMES[letter]]
        return list(map(without_stress, known[0])) == names
    return len(word) <= _LONGEST_INITIALISM and not _SYLLABLES.fullmatch(word) and not lookup(word.removesuffix("s"))


def read_identifier(text: str) -> str:
    """A run of letters and digits such as iPhone, MP3 or utf8, in its parts."""
    text = fold(text)
    if len(text) > 3 and text[1:].islower() and text.isalpha() and lookup(text.lower()):
        return text.lower()
    return " ".join(map(_read_part, _PARTS.findall(_BEFORE_DIGITS.sub(_with_letter_apart, text))))


def _with_letter_apart(match: Match) -> str:
    is_added = lookup(match[1].lower()) and not lookup(match[0].lower())
    return f"{match[1]} {match[2]}" if is_added else match[0]


def _read_part(part: str) -> str:
    if not part.isdigit():
        is_letters = len(part) == 1 or not re.search("[aeiouyAEIOUY]", part) or part in word_set("spelled")
        return letters(part) if is_letters or (part.isupper() and is_spelled(part)) else part.lower()
    if len(part) > 4 or part[0] == "0":
        return digits(part)
    return decimal(part) if len(part) < 3 else year(int(part))


@rule(r"[A-Za-z][a-z]{1,20}(?=[,;]? [A-Za-z]|[.?!,]\"?(?: |$))", At.LETTER)
def everyday_word(match: Match) -> str | None:
    """Most of a text is plain words between spaces. Taking them first spares them all the other rules."""
    return _everyday(match[0])


@lru_cache(maxsize=20_000)
def _everyday(written: str) -> str | None:
    lower = written.lower()
    has_own_rule = lower in _NOT_EVERYDAY or roman(written.upper()) or re.search(r"(.)\1\1", lower)
    return None if has_own_rule or _read_word(written) != lower else written


@rule(
    r"([A-Za-z]{2,30})\((s|es)\)|\[([A-Za-z])\]([a-z]{1,30})|([A-Za-z]{2,30})\[([a-z]{0,3}(?:s|ed|ing|d))\]",
    At.LETTER | At.SYMBOL,
)
def word_with_brackets(match: Match) -> str | None:
    """As in "message(s)" and "[T]he"."""
    return _read_word("".join(filter(None, match.groups())))


@rule(rf"(?i:(?:dd|mm|yy|yyyy|hh|ss)(?:[-/.:](?:dd|mm|yyyy|yy|hh|ss)){{1,2}}){END}", At.LETTER)
def date_format(match: Match) -> str:
    return " , ".join(map(letters, re.split(r"\W", match[0])))


@rule(rf"[A-Za-z](?![{LATIN}{_OKINA}\d]|'(?!s{END}){_LETTER})", At.LETTER)
def single_letter(match: Match) -> str:
    if match[0] in "aA":
        return "A" if _is_the_letter_a(match) else "a"
    return "i" if match[0] in "Ii" else match[0].upper()


def _is_the_letter_a(match: Match) -> bool:
    """The article needs a noun phrase after it."""
    if _has_no_noun_phrase(match) or _is_among_letters(match):
        return True
    previous = word_before(match)
    if match[0] == "a":
        return previous.lower() in ("letter", "vitamin", "option") or preceded(match, r"\b[Tt]he ", 5)
    is_labelled = previous.lower() in word_set("lettered") or previous.lower() in word_set("counted")
    is_within_sentence = previous.isalpha() and previous.islower() and word_after(match).islower()
    word_follows = followed(match, r"""\s+[\w"'$£€(*#~\[]""")
    return is_labelled or is_within_sentence or preceded(match, "-", 1) or not word_follows


def _has_no_noun_phrase(match: Match) -> bool:
    is_closed = followed(match, r"""[),:;?!\]]|'s|\.(?!\.)|["'](?!\w)|\s?[=+<>×*/^²³] ?\w|\s*$""")
    if is_closed and not followed(match, r" [*<]\w|/an|, \w+,"):
        return True
    return word_after(match) in _NEVER_AFTER_AN_ARTICLE and not followed(match, r" \w+-")  # But: a to-do list.


def _is_among_letters(match: Match) -> bool:
    """As in "c a t"."""
    letters_follow = followed(match, r"[ -][a-z][ -][a-z]\b|[ -][b-z](?:[.,]|$)")
    return letters_follow or preceded(match, r"(?<![\w'])[b-hj-tv-z][ -]", 3)


@rule(
    rf"{_LETTER}{{1,{LONGEST_WORD}}}+"
    rf"(?:\d{{1,40}}+[A-Za-z]{{1,{LONGEST_WORD}}}+){{0,9}}"
    r"(?:\d{1,40}+(?!\.\d)|(?<=\d[A-Za-z]))",
    At.LETTER,
)
def letters_and_digits(match: Match) -> str:
    return read_identifier(match[0])


@rule(
    rf"(?:(?<![\w'.,!?])'(?=(?i:tis|twas|em|til|cause){END}))?"  # 'Tis
    rf"[{_OKINA}]?{_RUN}"
    rf"(?:'{_LETTER}{{1,20}}){{0,3}}"  # shouldn't've
    r"(?:(?<=in)'(?!\w))?",  # goin'
    At.LETTER | At.SYMBOL,
)
def word(match: Match) -> str | None:
    return _read_word(match[0])


@lru_cache(maxsize=20_000)
def _read_word(written: str) -> str | None:
    text = fold(written)
    lower = text.lower()
    if text in word_set("spelled") or (lower in word_set("spelled") and len(lower) > 2):
        return letters(lower)
    if name := sound(lower):
        return name
    is_camel_case = re.fullmatch("[a-z]{1,2}[A-Z][a-z]+", text)
    if lookup(lower) and re.search("[aeiouy]", lower) and not is_camel_case:
        return lower
    lower = lower.strip("'")
    text = text.strip("'")
    if not lower:
        return None
    if _is_possessive_of_letters(text):
        return letters(text[:-2]) + "'s"
    if "'" in lower or (lookup(lower) and written != text):
        return lower
    return read_identifier(text)


def _is_possessive_of_letters(text: str) -> bool:
    stem = text[:-2]
    return text.lower().endswith("'s") and stem.isalpha() and stem.isupper() and is_spelled(stem)


RULES = (word_with_brackets, date_format, single_letter, letters_and_digits, word)
