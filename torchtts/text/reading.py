"""Read text in a language that is named by its code, or else in English. Nothing here needs torch."""

from collections.abc import Iterator

from torchtts.data.language import Language
from torchtts.text import drafting
from torchtts.text.conventions import Conventions
from torchtts.text.drafting import Account, explain
from torchtts.text.languages import conventions_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft

__all__ = ["Account", "explain", "normalize", "read"]


def read(
    text: str,
    lexicon: Lexicon,
    conventions: Conventions | None = None,
    *,
    ssml: bool = False,
    markup: str | None = None,
    strict: bool = False,
) -> Iterator[Draft]:
    """The sentences of `drafting.read`. Without conventions, in English."""
    return drafting.read(text, lexicon, conventions or conventions_for(), ssml=ssml, markup=markup, strict=strict)


def normalize(
    text: str,
    lexicon: Lexicon | None = None,
    *,
    ssml: bool = False,
    markup: str | None = None,
    language: Language | str | None = None,
) -> list[str]:
    """The words that would be spoken. Without a language, in English."""
    found = read(text, lexicon or Lexicon(), conventions_for(language), ssml=ssml, markup=markup)
    return [word.text for draft in found for word in draft.sentence.words]
