"""What to say for a single character or a key, as SSML."""

import re
import unicodedata
from html import escape, unescape

_SYMBOLS = {
    " ": "space", "\t": "tab", "\n": "new line", "!": "exclamation mark", '"': "quote", "#": "number sign",
    "$": "dollar", "%": "percent", "&": "ampersand", "'": "apostrophe", "(": "left paren", ")": "right paren",
    "*": "star", "-": "dash", ".": "dot", "/": "slash", "@": "at", "[": "left bracket", "\\": "backslash",
    "]": "right bracket", "^": "caret", "_": "underscore", "`": "backtick", "{": "left brace", "|": "bar",
    "}": "right brace", "+": "plus", "=": "equals", "<": "less than", ">": "greater than",
}  # fmt: skip
# The key names of Speech Dispatcher's protocol that are not what the key is called.
_KEYS = {"kp": "keypad", "next": "page down", "prior": "page up", "num": "numb", "window": "windows"}
# A word, or a symbol that is a key by itself, as the second hyphen of "kp--".
_KEY_PART = re.compile(r"[^\W_]+|(?<![^_-]).(?=_|$)")
_FUNCTION_KEY = re.compile(r"[fF]\d+")
# What Unicode's names of characters have that a listener does not need.
_WORDY = re.compile(r"\b(latin|small|capital|letter|with)\b")


def character_ssml(character: str, *, says_capitals: bool = False) -> str:
    character = unicodedata.normalize("NFC", character)
    if len(character) != 1:  # As "space".
        return escape(character)
    if character.isascii() and character.isalnum():
        name = f'<say-as interpret-as="characters">{character}</say-as>'
    else:
        name = _SYMBOLS.get(character) or _unicode_name(character)
    return f"capital {name}" if says_capitals and character.isupper() else name


def key_ssml(key: str, *, says_capitals: bool = False) -> str:
    """For a name such as "a", "shift_kp-enter" or "control_f12"."""
    parts = _KEY_PART.findall(key) if len(key) > 1 else [key]
    words = []
    for part in parts:
        words += ["f", part[1:]] if _FUNCTION_KEY.fullmatch(part) else [part]
    return " ".join(character_ssml(_KEYS.get(word, word), says_capitals=says_capitals) for word in words)


def spelled_ssml(ssml: str, *, says_capitals: bool = False) -> str:
    """The same document with its text spelled out. Its tags stay, for the sake of their marks."""

    def spelled(found: re.Match[str]) -> str:
        return found["tag"] or f"{character_ssml(unescape(found[0]), says_capitals=says_capitals)}, "

    return re.sub(r"(?P<tag><[^<>]*>)|&#?\w+;|\S", spelled, ssml)


def _unicode_name(character: str) -> str:
    """As "e acute" for "é"."""
    words = _WORDY.sub("", unicodedata.name(character, f"character {ord(character)}").lower()).split()
    return " ".join(character_ssml(word) for word in words)
