"""The options --chapters and --skip, which choose what is read of a document."""

import re
from argparse import Namespace
from dataclasses import replace

from torchtts.cli.arguments.common import listed
from torchtts.documents import Document, read_document
from torchtts.errors import Error

_RANGE = re.compile(r"(?P<first>\d{1,9})(?P<dash>-(?P<last>\d{1,9})?)?")


def read_chosen_document(options: Namespace) -> Document:
    return read_document(options.file, listed(options.skip) or ())


def chosen_numbers(ranges: str | None, total: int) -> list[int]:
    """The numbers in a list such as "1,3-5,9-". Without a list, all from 1."""
    if ranges is None:
        return list(range(1, total + 1))
    numbers: set[int] = set()
    tidied = re.sub(r"\s*[-–]\s*", "-", ranges).strip(" ,")
    for part in re.split(r"[,;\s]+", tidied):
        span = _span(part, total)
        if not span or span[0] < 1 or span[-1] > total:
            raise Error(
                f'--chapters "{ranges}": write numbers from 1 to {total}, as in 3-5 or 1,4. book --list shows them.'
            )
        numbers.update(span)
    return sorted(numbers)


def only_chapters(document: Document, numbers: list[int]) -> Document:
    """The document with only these chapters, and with what was left out of them."""
    chosen = set(numbers)
    new_places: dict[int, int] = {}
    place = 0
    for number, chapter in enumerate(document.chapters, 1):
        count = len(chapter.blocks)
        if number == len(document.chapters):
            count += 1  # For what was left out after the last block.
        if number in chosen:
            for old_place in range(place, place + count):
                new_places[old_place] = len(new_places)
        place += count
    omissions = [one._replace(place=new_places[one.place]) for one in document.omissions if one.place in new_places]
    chapters = [document.chapters[number - 1] for number in numbers]
    return replace(document, chapters=tuple(chapters), omissions=tuple(omissions))


def _span(part: str, total: int) -> range:
    found = _RANGE.fullmatch(part)
    if not found:
        return range(0)
    last = (found["last"] or total) if found["dash"] else found["first"]
    return range(int(found["first"]), int(last) + 1)
