import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from torchtts import Error
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import read
from torchtts.text.splitter import LONGEST_PENDING, SentenceSplitter

REPLY = (
    '# Your day\n\nDr. Lee comes at 3 p.m. on Friday, and it costs $4.50. "Is that all?" she asked. J. R. Smith said '
    "no... but why? See example.com.\n\nBring these:\n- two eggs\n- **fresh** milk\n\n1. Mix well.\n2. Bake it!\n\n"
    "The ferry leaves\nharbor at noon. " + "and then we walked on " * 30 + "home."
)


def split(pieces, **options):
    splitter = SentenceSplitter(**options)
    return [passage for piece in pieces for passage in splitter.feed(piece)] + splitter.finish()


@settings(max_examples=15, deadline=None)
@given(st.sets(st.integers(0, len(REPLY)), max_size=200))
def test_a_text_in_pieces_is_read_as_the_whole_is(cuts):
    edges = [0, *sorted(cuts), len(REPLY)]
    passages = split(REPLY[start:end] for start, end in zip(edges, edges[1:], strict=False))
    assert "".join(passage.text for passage in passages) == REPLY
    placed = [draft for passage in passages for draft in passage.place(read(passage.text, Lexicon()))]
    assert [draft.sentence for draft in placed] == [draft.sentence for draft in read(REPLY, Lexicon())]


def test_each_sentence_comes_as_soon_as_the_next_has_begun():
    passages = split('Come at 3 p.m. today. "Why?" she asked. Go!')
    assert [(passage.start, passage.text) for passage in passages] == [
        (0, "Come at 3 p.m. today. "),
        (22, '"Why?" she asked. Go!'),
    ]


@pytest.mark.parametrize(
    ("written", "taken"),
    [
        ("Go now.", "Go now."),
        ("Is it 3? ", "Is it 3? "),
        ("A line\nand", "A line\n"),
        *((held, "") for held in ("Come at 3 p.m.", "Come at 3 p.m. ", "Come at 3 p.", "Ask Dr. ", "It is 3.", "Go")),
    ],
)
def test_a_pause_ends_only_what_has_surely_ended(written, taken):
    splitter = SentenceSplitter()
    assert "".join(passage.text for passage in splitter.feed(written) + splitter.pause()) == taken


@pytest.mark.parametrize("piece", ["; " * 100, "-" * 200, " " * 200])
def test_little_is_held_back_of_a_text_without_an_end(piece):
    passages = split([piece] * 30)
    assert "".join(passage.text for passage in passages) == piece * 30
    assert max(len(passage.text) for passage in passages) <= LONGEST_PENDING + len(piece)


def test_a_lexicon_and_a_language_tell_what_is_an_abbreviation():
    assert len(split("Ask the cllr. about it.")) == 2
    assert len(split("Ask the cllr. about it.", lexicon=Lexicon({"cllr.": "councillor"}))) == 1
    assert [passage.text for passage in split("Am 3. Mai geht es. Ja gut.", language="de")] == [
        "Am 3. Mai geht es. ",
        "Ja gut.",
    ]


def test_bytes_are_refused():
    with pytest.raises(Error, match="not bytes"):
        SentenceSplitter().feed(b"Hello.")


def test_splitting_needs_no_torch():
    code = "from torchtts.text.splitter import *; import sys; SentenceSplitter().feed('A b. C d '); "
    subprocess.run([sys.executable, "-c", code + "assert 'torch' not in sys.modules"], check=True)
