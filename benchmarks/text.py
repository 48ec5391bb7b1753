"""The front end's speed, and whether its time grows in step with the text: python -m benchmarks.text [FILE]"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

from torchtts.text.frontend import analyse
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import normalize

_PIECES = (
    *"a A é 9 [ ] ( * _ ` # $ < & ' \" \\ ! ~ | ² Ⅳ 今 \u0301 \u200b".split(),
    *r"a. 1, 1- 1. 1: 1/ a- a_ a1 A. aA www. a@ /a [1] [a]( ![ <a <!-- <b> &amp; $x $1 \( ** x^ I 1' <script>".split(),
    *(" ", "\n", ". ", "- ", "> ", "1 ", "a\n", "| a ", "-|", "\n\n", " \n", "[a]: ", "# ", "Dr. ", "5 km ", "IV "),
    *("*a* ", "sooo", "im ", "👍", "a or ", '"a?" b '),
)
_SHORT = 4_000  # Characters.
_LONG = 16_000
_RUN = 400_000  # Letters without a space.
_PHRASES = 20_000  # In a lexicon, all with the same first word.


def seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def growth(piece: str) -> float:
    """The time per character of a long run of `piece`, over that of a short run. Linear time gives 1."""
    short, long = (seconds(partial(normalize, piece * (size // len(piece)) + " end")) for size in (_SHORT, _LONG))
    return long / max(short, 0.005) * _SHORT / _LONG


def run_seconds() -> float:
    return max(seconds(partial(normalize, piece * (_RUN // len(piece)))) for piece in ("a", "A", "bacado"))


def lexicon_seconds() -> float:
    lexicon = Lexicon({f"the place {number}": "there" for number in range(_PHRASES)})
    return seconds(partial(normalize, "the place is near the place 7. " * 2000, lexicon))


def main() -> None:
    warnings.simplefilter("ignore")
    text = Path(sys.argv[1] if sys.argv[1:] else Path(__file__).with_name("fresh.txt")).read_text("utf-8")
    analyse(frontend_for(), ["Load the models, snorbling."])
    figures = {
        "reading_seconds": round(seconds(partial(normalize, text)), 2),
        "front_end_seconds": round(seconds(partial(analyse, frontend_for(), [text])), 2),
        "run_of_letters_seconds": round(run_seconds(), 2),
        "many_phrases_seconds": round(lexicon_seconds(), 2),
    }
    worst = sorted(((round(growth(piece), 1), piece) for piece in _PIECES), reverse=True)[:5]
    print(json.dumps({"characters": len(text), **figures, "worst_growth": worst}, ensure_ascii=False))


if __name__ == "__main__":
    main()
