"""What a text is cut into. Every visible character belongs to some token, so nothing can vanish on the way."""

from dataclasses import dataclass, field

from torchtts.data.phone_set import Pronunciation
from torchtts.data.utterance import PUNCTUATION, Style


@dataclass(slots=True)
class Token:
    """A word, punctuation, something left unspoken, or an instruction from markup.

    Attributes:
        kind: word, punctuation, silent (left out on purpose), unspeakable (left out with a warning), break, mark,
            or the end of a line, sentence or paragraph.
        text: a word as spoken, where one capital is a letter's name; a mark's name; or the characters themselves.
        written: a word in its own letter case, which is what a tagger sees.
        rule: the name of the rule that made it.
        emphasis: whether the writer made it stand out.
        voice: the name of the voice that SSML asks for.
    """

    kind: str
    text: str = ""
    span: tuple[int, int] = (0, 0)
    written: str = ""
    rule: str = ""
    phones: Pronunciation = ()
    accent: int | None = None
    seconds: float | None = None
    style: Style = field(default=Style())
    emphasis: bool = False
    voice: str = ""


def spoken_tokens(reading: str) -> list[Token]:
    """The tokens of a rule's reading."""
    tokens = []
    for part in reading.split():
        kind = "punctuation" if part in PUNCTUATION else "word"
        tokens.append(Token(kind, part if is_letter(part) else part.lower(), written=part))
    return tokens or [Token("silent")]


def is_letter(text: str) -> bool:
    """Whether a word of a reading is the name of a letter, perhaps with a possessive or plural."""
    return text[1:] in ("", "'s") and text[0].isupper()
