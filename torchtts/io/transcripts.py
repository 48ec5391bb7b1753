"""What transcripts and subtitles hold beside the spoken words: styling, descriptions of sounds and speakers' labels."""

import re

_TAG = re.compile(r"</?(?:[ibuc]|em|strong|font|span|lang|ruby)\b[^<>]*+>|<[\d:.]++>|\{\\[^{}]*+\}", re.IGNORECASE)
# As in [noise], <unk>, {breath} and ++COUGH++. Brackets within a word, as in "[T]he", are an editor's.
_MARK = re.compile(r"(?<!\w)(?:\[[^\[\]]*+\]|\{[^{}]*+\})(?!\w)|<[^<>\s][^<>]{0,60}+>|\+\+\w++\+\+")
_ASIDE = re.compile(r"(?<!\w)(?:\(([^()]*+)\)|\*([^*]*+)\*)(?!\w)")
_SOUND = re.compile(
    r"""\b(?:laugh|chuckl|giggl|sigh|cough|sneez|sniff|sniffl|gasp|groan|grunt|moan|sob|sobb|yawn|scoff|inhal|exhal
    |breath|whisper|mumbl|mutter|stammer|stutter|scream|shout|cheer|clapp|beep|paus|humm|whistl)(?:e|s|es|ing)?\b
    |\b(?:laughter|applause|music|noises?|silence|static|crosstalk|inaudible|unintelligible|indistinct|throat|cries
    |crying|rings|ringing|slams|knocking|barks|barking|footsteps)\b""",
    re.IGNORECASE | re.VERBOSE,
)
_MOST_DESCRIBING_WORDS = 4
_LABEL = re.compile(r"([^\W\d_][\w.'’-]{0,20}+(?: [\w.'’-]{1,20}+){0,2}+) ?:(?:\s++|$)")
# Readers say these aloud.
_NO_NAMES = frozenset(
    "attention caution chapter danger error example fact important nb note notice part ps rule section step tip "
    "update warning".split()
)


def spoken_words(text: str) -> str:
    """Without styling and descriptions of sounds. Other words in round brackets were spoken, and stay."""
    kept = _MARK.sub(" ", _TAG.sub("", text))
    kept = _ASIDE.sub(lambda aside: " " if _describes_sound(aside[1] or aside[2] or "") else aside[0], kept)
    if kept == text:
        return text
    return re.sub(r" (?=[,.;:?!](?: |$))", "", " ".join(kept.split()))


def split_label(text: str, *, any_case: bool = False) -> tuple[str, str]:
    """The speaker that a label such as "JOHN:" names, if there is one, and the rest.

    Args:
        any_case: whether "Anna Lee:" is a label too, as it is where most lines start so.
    """
    found = _LABEL.match(text)
    if not found:
        return "", text
    label = found[1]
    rest = text[found.end() :]
    if label.split()[0].lower().replace(".", "") in _NO_NAMES:
        return "", text
    stands_out = label.isupper() and (" " not in label or not rest.isupper())  # Unlike "HE SAID: GO".
    return (label, rest) if stands_out or (any_case and label.istitle()) else ("", text)


def _describes_sound(aside: str) -> bool:
    return len(aside.split()) <= _MOST_DESCRIBING_WORDS and _SOUND.search(aside) is not None
