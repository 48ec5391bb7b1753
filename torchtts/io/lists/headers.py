"""The names that people give to columns, and which row holds them."""

import re
from collections.abc import Sequence

from torchtts.io.lists.cells import PUNCTUATION, Record
from torchtts.io.lists.contents import FileTest, ends_sentence, is_code

NORMALIZED = "normalizedtext normalisedtext textnormalized normalizedtranscription normalizedtranscript".split()
NORMALIZED += ["normalized", "normalised"]
PROMPT = "prompt"  # Beside a transcript it is the question that was asked, and not what was said.
# Each role's names, without case, spaces or punctuation. Earlier ones are preferred.
NAMES = {
    "id": """filename file audiofilepath filepath path audio audiofile audiopath wav wavfilename wavfile wavpath clip
    id fileid uttid utteranceid recording utterance key output name""".split(),
    "text": [*NORMALIZED, "text", "transcript", "transcription", "sentence", PROMPT],
    "speaker": "speaker speakerid speakername clientid spk spkid reader narrator talker voice".split(),
    "rate": ["rate", "speed"],
    "pitch": ["pitch"],
    "seed": ["seed"],
}
DELIVERY = ("rate", "pitch", "seed")  # The roles that say how a batch speaks a row.

_ROLES = {name: role for role, names in NAMES.items() for name in names}
_MOST_ROWS_ABOVE = 10
_COULD_BE_NAME = re.compile(r"[^\d.?!]{0,30}")


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def role_of(name: str) -> str:
    """Empty for a name that is not known."""
    return _ROLES.get(plain_name(name), "")


def columns_named(header: Sequence[str], role: str) -> list[int]:
    """The best first."""
    names = [plain_name(name) for name in header]
    return [names.index(name) for name in NAMES[role] if name in names]


def find_header(records: Sequence[Record], separator: str, is_sheet: bool, names_file: FileTest | None) -> int | None:
    """Its place among the records. Titles and comments may stand above it, but no row."""
    for place, record in enumerate(records[:_MOST_ROWS_ABOVE]):
        if len(record.filled) < 2:
            continue
        if names_file and any(map(names_file, record.filled)):
            return None
        below = records[place + 1].filled if place + 1 < len(records) else []
        if _is_header(record, below, separator, is_sheet) or _is_foreign_header(record, below, names_file):
            return place
        if not names_file and _is_row(record, separator):
            return None
    return None


def _is_header(record: Record, below: list[str], separator: str, is_sheet: bool) -> bool:
    roles = {role_of(name) for name in record.filled} - {""}
    if len(roles) > 1 and roles & {"id", "text"}:
        return True
    if "text" not in roles or not all(map(_COULD_BE_NAME.fullmatch, record.filled)):
        return False
    # One known name needs more proof, as `intro|Transcript` is a row and "Yes, prompt" is a sentence.
    has_ids_below = any(map(is_code, below))
    if separator in PUNCTUATION and record.is_spaced(separator):
        return is_sheet and has_ids_below
    return is_sheet or has_ids_below or len(record.filled) > 2


def _is_foreign_header(record: Record, below: list[str], names_file: FileTest | None) -> bool:
    """Names in any language are a header if the row below, unlike them, names a file by a number."""
    if not names_file or not all(map(_COULD_BE_NAME.fullmatch, record.filled)):
        return False
    return any(names_file(cell) and re.search(r"\d", cell) for cell in below)


def _is_row(record: Record, separator: str) -> bool:
    """Unlike a title that happens to hold the separator."""
    if record.written.startswith("# "):
        return False
    return separator == "|" or is_code(record.filled[0]) or any(map(ends_sentence, record.filled))
