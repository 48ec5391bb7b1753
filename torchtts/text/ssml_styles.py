"""The attributes of SSML's break, emphasis and prosody elements."""

import re
from collections.abc import Callable, Collection
from math import log2

from torchtts.data.utterance import PITCHES, RATES, Style
from torchtts.errors import Error
from torchtts.io.xml import Element

LONGEST_BREAK = 60.0  # Seconds.
_LOUDEST = 4.0  # A factor on amplitude.
_STRENGTHS = {"none": 0.0, "x-weak": 0.05, "weak": 0.15, "medium": 0.3, "strong": 0.6, "x-strong": 1.0}  # Seconds.
_RATES = {"x-slow": 0.5, "slow": 0.75, "medium": 1.0, "default": 1.0, "fast": 1.35, "x-fast": 1.8}
_PITCHES = {"x-low": -4.0, "low": -2.0, "medium": 0.0, "default": 0.0, "high": 2.0, "x-high": 4.0}  # Semitones.
_VOLUMES = {"silent": 0.0, "x-soft": 0.25, "soft": 0.5, "medium": 1.0, "default": 1.0, "loud": 1.4, "x-loud": 2.0}
# The accent, and the change of style, at each level.
_EMPHASES = {
    "strong": (2, Style(0.8, 1.5, 1.3)),
    "moderate": (2, Style(0.9, 0.7, 1.15)),
    "none": (0, Style()),
    "reduced": (0, Style(1.1, -0.7, 0.8)),
}
_NUMBER = r"([-+]?(?:\d{1,9}\.?\d{0,9}|\.\d{1,9}))"


def pause(node: Element) -> float:
    """The seconds of a break."""
    if "time" not in node.attributes:
        return _STRENGTHS[_choice(node, "strength", "medium", _STRENGTHS)]
    time = re.fullmatch(_NUMBER + r"\s?(m?s|)", node.attributes["time"].strip().lower())
    if time:
        seconds = float(time[1]) / (1 if time[2] == "s" else 1000)  # Azure takes a bare number as ms.
        if 0 <= seconds <= LONGEST_BREAK:
            return seconds
    raise Error(f'{node.where}: write a break\'s time like "500ms" or "2s", up to {LONGEST_BREAK:.0f}s.')


def emphasised(node: Element, style: Style) -> tuple[int, Style]:
    """The accent and the style within an emphasis."""
    accent, change = _EMPHASES[_choice(node, "level", "moderate", _EMPHASES)]
    return accent, Style(style.rate * change.rate, style.pitch + change.pitch, style.volume * change.volume)


def with_prosody(node: Element, style: Style, median_f0: float, warn: Callable[[str], None]) -> Style:
    """The style within a prosody element. `median_f0` is the voice's pitch in Hz."""
    given = {name: value.strip().lower() for name, value in node.attributes.items()}
    for name in given.keys() - {"rate", "pitch", "volume"}:
        warn(f"<prosody {name}> is not supported.")
    rate = _rate(node, given["rate"], style.rate) if "rate" in given else style.rate
    pitch = _pitch(node, given["pitch"], style.pitch, median_f0) if "pitch" in given else style.pitch
    volume = _volume(node, given["volume"], style.volume) if "volume" in given else style.volume
    clamped = Style(_clamped(rate, *RATES), _clamped(pitch, *PITCHES), _clamped(volume, 0.0, _LOUDEST))
    if clamped != Style(rate, pitch, volume):
        warn(f"prosody is held to rates of {RATES[0]:.0%} to {RATES[1]:.0%}, an octave of pitch and +12dB.")
    return clamped


def _rate(node: Element, value: str, rate: float) -> float:
    if value in _RATES:
        return _RATES[value]
    amount, unit, is_change = _amount(node, "rate", value, "%|")
    factor = amount / 100 if unit else amount
    # The standard's "80%" is a factor. Azure's tools write changes, and leave the plus sign off "0%".
    return rate * (1 + factor) if is_change or amount == 0 else factor


def _pitch(node: Element, value: str, pitch: float, median_f0: float) -> float:
    if value in _PITCHES:
        return _PITCHES[value]
    amount, unit, is_change = _amount(node, "pitch", value, "%|st|hz")
    if unit == "st":
        return pitch + amount
    hertz = median_f0 * 2 ** (_clamped(pitch, *PITCHES) / 12)
    if unit == "%":
        wanted = hertz * (1 + amount / 100)
    elif is_change or amount == 0:
        wanted = hertz + amount
    else:
        wanted = amount
    return 12 * log2(max(wanted, 1.0) / median_f0)


def _volume(node: Element, value: str, volume: float) -> float:
    if value in _VOLUMES:
        return _VOLUMES[value]
    amount, unit, is_change = _amount(node, "volume", value, "%|db|")
    if unit == "db":
        return volume * 10 ** (min(amount, 100.0) / 20)
    return volume * (1 + amount / 100) if is_change or (amount == 0 and unit) else amount / 100


def _amount(node: Element, name: str, value: str, units: str) -> tuple[float, str, bool]:
    """A number, its unit, and whether it has a sign."""
    found = re.fullmatch(rf"{_NUMBER}\s?({units})", value)
    if not found:
        written = f'{name}="{node.attributes[name]}"'
        raise Error(f'{node.where}: cannot read {written}. Write rate="80%", pitch="+2st" or volume="-6dB".')
    return float(found[1]), found[2], value[0] in "+-"


def _clamped(value: float, low: float, high: float) -> float:
    return max(low, min(value, high))


def _choice(node: Element, attribute: str, default: str, options: Collection[str]) -> str:
    value = node.attributes.get(attribute, default)
    if value.lower() not in options:
        raise Error(f'{node.where}: {attribute}="{value}" is not one of {", ".join(options)}.')
    return value.lower()
