"""Which front end reads which language. Each is imported only when it is asked for."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from torchtts.data.language import Language
from torchtts.errors import Error
from torchtts.text.conventions import Conventions

if TYPE_CHECKING:
    from torch import Tensor

    from torchtts.text.frontend import Frontend
    from torchtts.text.lexicon import Guess, Lexicon

_CODE = re.compile(r"[a-z]{2,3}(-[a-z0-9]{2,8}){0,3}(-x(-[a-z0-9]{1,8}){1,2})?")


def is_english(code: str | None) -> bool:
    """It is the default."""
    return code is None or standard_code(code).split("-")[0] == "en"


def standard_code(code: str) -> str:
    """A BCP 47 code as the standard writes it, such as "pt-BR" for "pt_br"."""
    plain = code.strip().lower().replace("_", "-")
    if not _CODE.fullmatch(plain):
        raise Error(f'"{code[:40]}" is not a language code. Give a BCP 47 code, such as de, es or pt-BR.')
    public, marker, private = plain.partition("-x-")
    primary, *rest = public.split("-")
    subtags = [part.upper() if len(part) == 2 else part.title() for part in rest]
    return "-".join([primary, *subtags]) + marker + private


def conventions_for(language: Language | str | None = None) -> Conventions:
    if isinstance(language, Language):
        return _conventions(language.code, language.reading.get("phones") == "espeak")
    return _conventions(standard_code(language or "en"), False)


@cache
def _conventions(code: str, passes_on: bool) -> Conventions:
    if is_english(code):
        from torchtts.text.en.conventions import ENGLISH_CONVENTIONS

        return ENGLISH_CONVENTIONS
    from torchtts.text.general.conventions import GeneralConventions

    return GeneralConventions(code, passes_on=passes_on)


def spelling_model(path: Path, language: str | None) -> "Guess":
    if not is_english(language):
        raise Error(f"{path} is letter-to-sound for English. For another language, give the dictionary itself.")
    from torchtts.text.en.phones import PHONE_SET
    from torchtts.text.spelling.model import Spelling

    return Spelling.load(path, PHONE_SET)


def frontend_for(language: Language | None = None, models: "Mapping[str, Tensor] | None" = None) -> "Frontend":
    """The front end of a voice with this language and these `models`. Without a language, English."""
    if language is None or is_english(language.code):
        from torchtts.text.en.frontend import EnglishFrontend

        return EnglishFrontend()
    from torchtts.text.general.choosing import stored_frontend

    return stored_frontend(language, conventions_for(language), models or {})


def corpus_frontend(
    code: str | None, texts: Sequence[str], lexicon: "Lexicon", phones: str | None = None
) -> "Frontend":
    """The front end for a new voice whose recordings say `texts`, in the language with this BCP 47 `code`.

    `phones` is "espeak", "dictionary" or "letters"; by default, the best that is at hand.
    """
    if code is None or is_english(code):
        from torchtts.text.en.recognising import check_english

        if phones:
            raise Error("English has its own dictionary, so --phones is for other languages. Give --language too.")
        if code is None:
            check_english(texts, lexicon)
        return frontend_for()
    from torchtts.text.general.choosing import best_source, new_frontend

    code = standard_code(code)
    kind = best_source(code, lexicon, phones)
    return new_frontend(code, _conventions(code, kind == "espeak"), kind, texts, lexicon)
