"""Characters that Word stores as a place in a font of symbols."""

import re

_LATIN = "ABCDEFGHIKLMNOPQRSTUWXYZabcdefghijklmnopqrstuwxyz"
_GREEK = "ΑΒΧΔΕΦΓΗΙΚΛΜΝΟΠΘΡΣΤΥΩΞΨΖαβχδεφγηιφκλμνοπθρστυωξψζ"
_FONTS = {
    "symbol": {
        **dict(zip(map(ord, _LATIN), _GREEK, strict=True)),
        **{ord(char): char for char in "0123456789!%&()+,./:;<=>?[]"},
        **{0x2D: "−", 0xA2: "′", 0xA3: "≤", 0xA5: "∞", 0xAC: "←", 0xAE: "→", 0xB0: "°", 0xB1: "±", 0xB3: "≥"},
        **{0xB4: "×", 0xB7: "•", 0xB8: "÷", 0xB9: "≠", 0xBB: "≈", 0xBE: "—", 0xD6: "√", 0xD7: "⋅", 0xE5: "∑"},
    },
    "wingdings": {0x4A: "☺", 0x6F: "☐", 0xA8: "☐", 0xDF: "←", 0xE0: "→", 0xFB: "✗", 0xFC: "✓", 0xFD: "☒", 0xFE: "☑"},
}
_PRIVATE_USE = 0xF000  # Word adds this to a place in such a font.


def symbol(font: str, code: str) -> str:
    """`code` is in hexadecimal. An unknown symbol stays a private character, of which the front end warns."""
    place = int(code[-2:], 16) if re.fullmatch(r"[0-9A-Fa-f]{2,4}", code) else 0
    return _FONTS.get(font.lower(), {}).get(place, chr(_PRIVATE_USE + place))
