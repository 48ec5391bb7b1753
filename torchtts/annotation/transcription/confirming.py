"""Share a window's text out among its stretches, and keep only those whose speech it fits."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import torch
from torch import Tensor

from torchtts.annotation.alignment import STATES, WordGraph
from torchtts.annotation.transcription.listener import STEP, STRIDE, Listener
from torchtts.annotation.transcription.phrases import Phrase, last_words
from torchtts.annotation.transcription.stretches import Stretch, Window, true_spans
from torchtts.data.transcript import Transcript
from torchtts.data.utterance import Utterance, Word
from torchtts.functional.graph import START
from torchtts.nn.aligner import Aligner
from torchtts.text.frontend import Frontend

# In nats: of passing over a step of speech, and of leaving the text or skipping one of its words.
_WILDCARD_COST, _GAP_COST = 6.0, 50.0
_MOST_MISFIT = 2.0  # Nats a step, over a phrase's words. The right words give about 0.7, and others 3.
_DOUBT = 30.0  # Nats that count against any phrase, as a few wrong words may fit by chance.
_SLOWEST = 5.0  # Phones a second. Any words fit music, if they are drawn out.
_PAUSE, _UNEXPLAINED = -1, -2  # In place of a word's number.
# All in seconds.
_MOST_UNEXPLAINED = 0.1
_SHORTEST_PAUSE, _SHORTEST_PIECE, _LONGEST_PHRASE = 0.1, 0.6, 25.0


class _Piece(NamedTuple):
    """A stretch with the number of the word at each of its steps (steps,), and the alignment_cost there (steps,)."""

    stretch: Stretch
    words: Tensor
    alignment_cost: Tensor

    @property
    def said(self) -> list[int]:
        return self.words[self.words >= 0].unique().tolist()


def confirm(
    windows: Sequence[Window], utterances: Sequence[Utterance], frontend: Frontend, listener: Listener
) -> Iterator[Phrase | Stretch]:
    """The phrases that were really said, and the stretches between them.

    A window's text may start early, end late, and have or lack some words.
    """
    graphs = [_graph(frontend.transcript(utterance), frontend.rule_priors) for utterance in utterances]
    scores = [[listener.scores(stretch) for stretch in window] for window in windows]
    joined = [_with_wildcard(torch.cat(parts)) for parts in scores]
    paths = Aligner.follow(joined, [built.graph for built in graphs])
    for window, utterance, built, parts, (path, alignment_cost) in zip(
        windows, utterances, graphs, scores, paths, strict=True
    ):
        words = torch.tensor([built.segments[owner][0] for owner in built.owners])[path]
        words[(words == _PAUSE) & (alignment_cost >= _WILDCARD_COST - 1e-3)] = _UNEXPLAINED
        lengths, sentence_ends = [len(part) for part in parts], last_words(utterance)
        whole = map(_Piece, window, words.split(lengths), alignment_cost.split(lengths))
        pieces = [part for piece in whole for part in _split_at_pauses(piece, sentence_ends)]
        for group in _groups(pieces, utterance.words):
            stretches, said = [piece.stretch for piece in group], [word for piece in group for word in piece.said]
            if _is_confirmed(group, utterance.words):
                yield Phrase.of(stretches, utterance, said[0], said[-1] + 1)
            else:
                yield from stretches


def _with_wildcard(scores: Tensor) -> Tensor:
    """`scores` (frames, states) with one more state, which fits a pause, and any other sound at a cost."""
    wildcard = torch.maximum(scores.amax(1) - _WILDCARD_COST, scores[:, :STATES].amax(1))
    return torch.cat([scores, wildcard[:, None]], 1)


def _graph(transcript: Transcript, priors: Mapping[str, float]) -> WordGraph:
    """After each word comes an optional gap, which can also be entered from the start or in place of that word."""
    built, wildcard = WordGraph(transcript.phone_set), [len(transcript.phone_set) * STATES]
    after = built.add_pause([START], 0.0, wildcard)
    opening, gaps = after[-1], [after[-1]]
    for number, variants in enumerate(transcript.variants):
        ends = built.add_words([variants], after, priors, number)
        gaps.append(built.add_pause([*ends, *after, opening], -_GAP_COST, wildcard)[-1])
        after = [*ends, gaps[-1]]
    built.graph.finals = [*after, *gaps]
    return built


def _split_at_pauses(piece: _Piece, sentence_ends: set[int]) -> Iterator[_Piece]:
    """Speakers and sentences may follow each other after pauses that are too short to be told by their level."""
    (rest, words, alignment_cost), done = piece, 0
    for first, stop in true_spans(words == _PAUSE).tolist():
        middle, seconds = (first + stop) // 2, (stop - first) * STEP
        has_room = min(first - done, len(words) - stop) * STEP >= _SHORTEST_PIECE
        if has_room and (seconds >= _SHORTEST_PAUSE or int(words[first - 1]) in sentence_ends):
            start, rest = rest.split((middle - done) * STRIDE, seconds)
            yield _Piece(start, words[done:middle], alignment_cost[done:middle])
            done = middle
    yield _Piece(rest, words[done:], alignment_cost[done:])


def _groups(pieces: list[_Piece], words: Sequence[Word]) -> list[list[_Piece]]:
    """Pieces stay together where a word runs across them."""
    cuts = [place for place in range(1, len(pieces)) if _can_part(pieces[place - 1].said, pieces[place].said, words)]
    return [pieces[first:stop] for first, stop in pairwise([0, *cuts, len(pieces)])]


def _is_confirmed(group: list[_Piece], words: Sequence[Word]) -> bool:
    said = sorted({word for piece in group for word in piece.said})
    if not said or len(said) != said[-1] + 1 - said[0] or not _are_whole_tokens(words, said[0], said[-1] + 1):
        return False
    stretches = [piece.stretch for piece in group]
    steps, alignment_cost = (
        torch.cat([piece.words for piece in group]),
        torch.cat([piece.alignment_cost for piece in group]),
    )
    return (
        all(later.follows(earlier) for earlier, later in pairwise(stretches))
        and stretches[-1].end - stretches[0].start <= _LONGEST_PHRASE
        and int((steps == _UNEXPLAINED).sum()) * STEP <= _MOST_UNEXPLAINED
        and sum(len(words[word].phones) for word in said) >= _SLOWEST * int((steps >= 0).sum()) * STEP
        and float(alignment_cost[steps >= 0].sum()) + _DOUBT <= _MOST_MISFIT * int((steps >= 0).sum())
    )


def _can_part(before: list[int], after: list[int], words: Sequence[Word]) -> bool:
    """Not within a word, nor within the words of one written token, such as $20."""
    return not before or not after or words[before[-1]].span[1] <= words[after[0]].span[0]


def _are_whole_tokens(words: Sequence[Word], first: int, stop: int) -> bool:
    return all(_can_part([edge - 1], [edge], words) for edge in (first, stop) if 0 < edge < len(words))
