"""What a cell or a column holds: ids, sentences, phones, names or remarks."""

import re
import statistics
from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

Item = TypeVar("Item")
FileTest = Callable[[str], bool]  # Whether a cell names a recording.

_AUDIO_SUFFIXES = (".wav", ".flac", ".mp3", ".m4a", ".ogg", ".opus", ".webm", ".aac")
_SENTENCE_ENDS = tuple(".?!…。？！।؟")
_CLOSING_MARKS = " \t\n\"'”’»)"
_IPA_ONLY = re.compile("[ˈˌːɪʊɹʃʒʌɑɐɾɚɝʁɡ]")  # Letters such as ə, ɛ and ð also belong to ordinary alphabets.
_IPA_SHARE = 1 / 3  # Of a column's cells. Short words have none of those letters.
_ARPABET = re.compile(r"[{/]?(?:[A-Za-z@]{1,2}\d?[ |,.{}]++){7,}\S{1,4}")
_ROWS_A_NUMBERED_SPEAKER = 3  # On average, at least.
_LENGTH_CORRELATION = 0.7  # Numbers that follow the text's length this closely are lengths, not speakers.
_NAME = re.compile(r"[^\W\d][\w.'-]*+(?: [\w.'-]++){0,2}")
# What people note beside a take: its quality, what is left to do, its mood, or its part of a data set.
_REMARKS = frozenset(
    """again approved bad best better breath breathy check checked clean clear click clipped clipping cough cut done
    draft echo edited false fast final fine fix fixed good great hiss hum keep loud mumbled n/a new no noise noisy none
    normal ok okay old pending perfect poor pop quiet redo reject rejected repeat rerecord re-record retake retry
    review reviewed rushed skip slow slurred soft stumble take todo too true unchecked unclear unsure verified yes
    angry calm excited fear happy neutral sad serious shout surprise surprised whisper whispered
    exclamation question statement dev eval test train training val valid validation""".split()
)


def mostly(items: Collection[Item], test: Callable[[Item], object]) -> bool:
    return 2 * sum(1 for item in items if test(item)) > len(items)


def ends_sentence(cell: str) -> bool:
    return cell.rstrip(_CLOSING_MARKS).endswith(_SENTENCE_ENDS)


def has_letter(cell: str) -> bool:
    return re.search(r"[^\W\d_]", cell) is not None


def is_number(cell: str) -> bool:
    return re.fullmatch(r"[-+−]?\d[\d.,:]*%?", cell) is not None


def is_word(cell: str) -> bool:
    """One run of the characters that ids are made of."""
    return re.fullmatch(r"[\w./\\#-]+", cell) is not None and not cell.endswith(".")


def is_audio_name(cell: str) -> bool:
    return cell.lower().endswith(_AUDIO_SUFFIXES)


def is_code(cell: str) -> bool:
    """Such as a01, take_two or wavs/intro, which no sentence is."""
    if is_audio_name(cell):
        return True
    return is_word(cell.replace(":", "")) and re.search(r"[\d_/\\]", cell) is not None


def shape(cell: str) -> str:
    """Equal for the ids of one series, such as a01 and a02."""
    return re.sub(r"\d+", "0", cell.strip())


def is_spelled_out(text: str, other: str) -> bool:
    """Whether `other` could be the same sentence with its numbers and abbreviations as words."""
    words = set(re.findall(r"[^\W\d]+", text.lower()))
    other_words = set(re.findall(r"[^\W\d]+", other.lower()))
    return bool(other_words) and 2 * len(words & other_words) >= len(words)


def is_phonetic(column: Sequence[str]) -> bool:
    filled = [cell for cell in column if cell]
    in_ipa = [cell for cell in filled if _IPA_ONLY.search(cell)]
    return len(in_ipa) > _IPA_SHARE * len(filled) or mostly(filled, _ARPABET.fullmatch)


def are_speakers(column: Sequence[str], texts: Sequence[str]) -> bool:
    """Whether a column without a name holds a few names or whole numbers that repeat."""
    distinct = set(column)
    if "" in distinct or not 1 < len(distinct) < len(column):
        return False
    if not all(re.fullmatch(r"[0-9]{1,9}", cell) for cell in distinct):
        return all(map(_is_name, distinct))
    if len(column) < _ROWS_A_NUMBERED_SPEAKER * len(distinct):
        return False
    numbers = [int(cell) for cell in column]
    lengths = [len(text) for text in texts]
    if len(set(numbers)) == 1 or len(set(lengths)) == 1:
        return True
    return statistics.correlation(numbers, lengths) <= _LENGTH_CORRELATION


def _is_name(cell: str) -> bool:
    """Such as anna, Anna van Dijk or speaker 2, and unlike "noisy" or "door slams"."""
    words = cell.split()
    if not _NAME.fullmatch(cell) or _REMARKS.intersection(re.split(r"[ _.\d]+", cell.lower())):
        return False
    return len(words) == 1 or not words[-1].islower()
