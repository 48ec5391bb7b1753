"""Numbers in words."""

import re

_SMALL = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen sixteen seventeen "
    "eighteen nineteen"
).split()
_TENS = "twenty thirty forty fifty sixty seventy eighty ninety".split()
_SCALES = ((10**12, "trillion"), (10**9, "billion"), (10**6, "million"), (1000, "thousand"), (100, "hundred"))
_ORDINALS = {"one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth", "nine": "ninth"}
_ORDINALS |= {"twelve": "twelfth"}
LONGEST_NUMBER = 15  # Digits. Beyond trillions, they are said one by one,
_LONGEST_UNGROUPED = 9  # and sooner where no commas or spaces group them.

_GROUPED = (
    r"\d{1,3}(?:,\d{3}){1,8}",
    r"\d\d?(?:,\d\d){1,5},\d{3}",  # India
    r"\d{1,3}(?:'\d{3}){1,5}",  # Switzerland
    r"[1-9]\d{0,2}(?: \d{3}){1,5}(?!-\w|[/:]\d| \d| ?[a-z]{1,2} (?:can|tin|jar|pack|bottle))",  # Not "2 400 g cans".
    r"[1-9]\d{0,2}(?:\.\d{3}){2,5}(?!\.\d)",
    r"[1-9]\d{0,2}\.\d{3}(?=,\d\d(?!\d))",
)
INTEGER = rf"(?:(?:{'|'.join(_GROUPED)})(?!\d)|\d{{1,40}})"
DECIMAL = rf"(?:{INTEGER}(?:\.\d{{1,40}}|,\d\d?(?!,?\d))?|\.\d{{1,40}})"


def plain_number(text: str) -> str:
    """A match of `DECIMAL` with no marks between its groups, and with a point before any decimals."""
    if text.count(".") > 1 or re.search(r",\d\d?$", text):
        text = re.sub(r",(?=\d\d?$)", ".", text.replace(".", ""))
    return re.sub("[,' ]", "", text)


def cardinal(number: int) -> str:
    if number < 20:
        return _SMALL[number]
    if number < 100:
        tens, rest = divmod(number, 10)
        spoken = _TENS[tens - 2]
    else:
        size, name = next(scale for scale in _SCALES if number >= scale[0])
        count, rest = divmod(number, size)
        spoken = f"{cardinal(count)} {name}"
    return f"{spoken} {cardinal(rest)}" if rest else spoken


def ordinal(number: int) -> str:
    *rest, last = cardinal(number).split()
    return " ".join([*rest, _ORDINALS.get(last) or re.sub("y$", "ie", last) + "th"])


def plural(words: str) -> str:
    if words.endswith("y"):
        return words[:-1] + "ies"
    return words + ("es" if words.endswith("x") else "s")


def digits(text: str) -> str:
    return " ".join(_SMALL[int(digit)] for digit in text if digit.isdecimal())


def pair(number: int) -> str:
    """The last two digits of a year or a time."""
    return f"oh {cardinal(number)}" if number < 10 else cardinal(number)


def year(number: int) -> str:
    """In pairs of digits, as years and house numbers are said."""
    hundreds, rest = divmod(number, 100)
    starts_millennium = hundreds % 10 == 0 and rest < 10  # Two thousand five.
    if not hundreds or starts_millennium:
        return cardinal(number)
    return f"{cardinal(hundreds)} {pair(rest) if rest else 'hundred'}"


def decimal(text: str) -> str:
    """A match of `DECIMAL`. Leading zeros and long strings without groups are said digit by digit."""
    bare, point, rest = plain_number(text).partition(".")
    longest = _LONGEST_UNGROUPED if text.startswith(bare) else LONGEST_NUMBER
    if len(bare) > longest or (len(bare) > 1 and bare[0] == "0"):
        spoken = digits(bare)
    else:
        spoken = cardinal(int(bare)) if bare else ""
    return f"{spoken} point {digits(rest)}".strip() if point else spoken


def fraction(top: int, bottom: int, *, after_whole: bool = False) -> str:
    if bottom < 2 or (bottom > 20 and bottom not in (32, 64, 100, 1000)):
        return f"{cardinal(top)} over {cardinal(bottom)}"
    name = {2: "half", 4: "quarter"}.get(bottom) or ordinal(bottom).removeprefix("one ")
    if top == 1 and after_whole:
        return f"an {name}" if name[0] == "e" else f"a {name}"
    if top == 1:
        return f"one {name}"
    return f"{cardinal(top)} {'halves' if bottom == 2 else name + 's'}"
