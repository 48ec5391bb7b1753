"""Numbers as they are written, with signs, separators and decimals."""

import re
from dataclasses import dataclass
from decimal import Decimal

from torchtts.text.general.numerals import LONGEST_NUMBER

_MINUS = r"(?<![\w.,)%°])(?<![\d%°] )[-–](?=\d)|−"  # A dash after a number makes a range.


@dataclass(frozen=True)
class Amount:
    """The digits before and after the decimal `mark`."""

    whole: str
    fraction: str = ""
    mark: str = ""
    is_negative: bool = False

    @property
    def value(self) -> Decimal:
        """Without its sign, and exact enough to choose the form of a noun."""
        return Decimal(f"{self.whole[-LONGEST_NUMBER:]}.{self.fraction[:LONGEST_NUMBER]}")

    @property
    def is_code(self) -> bool:
        return len(self.whole) > LONGEST_NUMBER or (len(self.whole) > 1 and self.whole[0] == "0")


class AmountFormat:
    """Either mark may be the decimal one, unless it is the language's mark for thousands and three digits follow."""

    def __init__(self, decimal_mark: str) -> None:
        group_mark = "[.' ]" if decimal_mark == "," else "[,' ]"
        in_threes = rf"[1-9]\d{{0,2}}(?:{group_mark}\d{{3}}){{1,4}}(?!\d)"
        as_in_india = r"[1-9]\d?(?:,\d\d){1,5},\d{3}(?!\d)"
        whole = rf"{as_in_india}|{in_threes}|\d{{1,40}}"
        self.source = rf"(?:{_MINUS})?(?:{whole})(?:[.,]\d{{1,40}}(?![.,]?\d))?"
        self._parts = re.compile(rf"([-–−])?({whole})(?:([.,])(\d+))?")

    def parse(self, text: str) -> Amount:
        """Of what `source` has matched."""
        parts = self._parts.fullmatch(text)
        assert parts
        sign, whole, mark, fraction = parts.groups("")
        return Amount(re.sub(r"\D", "", whole), fraction, mark, is_negative=bool(sign))
