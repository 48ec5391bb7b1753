"""Web and e-mail addresses, file names, paths, options, handles and hashtags."""

import re

from torchtts.text.en.dictionary import lookup
from torchtts.text.en.rules.tables import TABLES, word_set
from torchtts.text.en.rules.words import read_identifier, spell
from torchtts.text.rules import END, At, Match, any_of, followed, letters, rule, starts_block

_MARKS = TABLES["marks"]
_WORD = "A-Za-z0-9_"
_PATH = rf"[{_WORD}./?=&#%+~:@-]{{0,2000}}[{_WORD}/]"
_ENDING = any_of(word_set("domains") | word_set("file_types"))
_NAME = rf"[{_WORD}][{_WORD}-]{{0,63}}+"


def read_address(text: str) -> str:
    def read_part(part: str) -> str:
        if not part.isalnum():
            return str(_MARKS.get(part, ""))
        return letters(part) if part.lower() in word_set("spelled_in_addresses") else read_identifier(part)

    return " ".join(map(read_part, re.findall(r"[^\W_]+|.", text)))


@rule(rf"(?i:https?://|ftp://|(?=www\.))({_PATH})", At.LETTER)
def url(match: Match) -> str:
    return read_address(match[1].rstrip("/") or match[0])


@rule(rf"[{_WORD}][{_WORD}.+-]{{0,63}}+@{_NAME}(?:\.{_NAME}){{0,8}}", At.LETTER | At.DIGIT)
def email(match: Match) -> str | None:
    return None if re.fullmatch(r"[\d.]+@[\d.]+\w{0,3}", match[0]) else read_address(match[0])


@rule(rf"(?:{_NAME}(?:\.{_NAME}){{0,8}}|(?<![\w.]))\.(?:{_ENDING}|COM|ORG|NET|PDF|TXT){END}(?:/{_PATH})?", At.ANY)
def site_or_file(match: Match) -> str:
    return read_address(match[0].rstrip("/"))


@rule(
    rf"(?<![\w/])(?:~|\.\.?)?(?:/[A-Za-z.][{_WORD}.-]{{0,63}}(?<!\.)){{2,20}}|(?:~|\.\.?)/\.?{_NAME}(?:\.{_NAME})?"
    rf"|[A-Z]:(?:\\[{_WORD}.-]{{1,64}}(?<!\.)){{1,20}}|{_NAME}(?:/{_NAME}){{1,9}}\.{_ENDING}{END}",
    At.LETTER | At.SYMBOL,
)
def path(match: Match) -> str:
    return read_address(match[0])


@rule(rf"[A-Za-z][{_WORD}]{{1,63}}+(?:\.[a-z_][{_WORD}]{{0,63}}+){{1,8}}(?!')", At.LETTER)
def dotted_name(match: Match) -> str | None:
    """As in os.path. Two everyday words are more likely sentences with no space between them."""
    parts = match[0].lower().split(".")
    is_two_words = len(parts) == 2 and len(parts[0]) > 2 and all(map(lookup, parts))
    is_prose = is_two_words and not followed(match, r"\(")
    is_abbreviation = any(
        form in TABLES[table] for form in (parts[0], match[0].lower()) for table in ("abbreviations", "labels")
    )
    return None if is_prose or is_abbreviation else read_address(match[0])


@rule(rf"(?<![^\s(\[])(--(?=[a-z]{{2}})|-(?=[a-zA-Z]{{1,2}}{END}(?!')))", At.SYMBOL)
def command_option(match: Match) -> str | None:
    starts_clause = followed(match, r"(?:I|[Aa]|the|and|but|or|it|in|to|so|we|he|as|if|is|no) [a-z]")
    return None if starts_clause or starts_block(match) else "dash " * len(match[0])


@rule(rf"#((?=[A-Fa-f]*\d)[\dA-Fa-f]{{6}}(?<!\d{{6}})){END}", At.SYMBOL)
def colour_code(match: Match) -> str:
    return f"hash {spell(match[1])}"


@rule(rf"(?<!\w)(?!#[A-Z]-\d)([@#])([A-Za-z][{_WORD}]{{0,63}})", At.SYMBOL)
def handle(match: Match) -> str:
    return ("at " if match[1] == "@" else "hashtag ") + " ".join(map(read_identifier, match[2].split("_")))


RULES = (url, email, site_or_file, path, dotted_name, command_option, colour_code, handle)
