"""Share a window's text out among its stretches, and keep only those whose speech it fits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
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

_WILDCARD_COST = 6.0  # Nats, of passing over a step of speech.
_GAP_COST = 50.0  # Nats, of leaving the text or skipping one of its words.
_CROSSING_COST = 1000.0  # Nats, of a word that has a longer silence than any closure.
_HIGHEST_COST = 2.0  # Nats a step, over a phrase's words. The right words give about 0.7, and others 3.
_PHRASE_COST = 30.0  # Nats that count against any phrase, as a few wrong words may fit by chance.
_SLOWEST = 5.0  # Phones a second. Any words fit music, if they are drawn out.
_MOST_UNEXPLAINED = 0.1  # Seconds in a phrase.
_SHORTEST_PAUSE = 0.1  # Seconds.
_LONGEST_CLOSURE = 0.4  # Seconds of silence within a word.
_SHORTEST_PIECE = 0.6  # Seconds.
_LONGEST_PHRASE = 25.0  # Seconds.
# In place of a word's number.
_PAUSE = -1
_UNEXPLAINED = -2


class _Piece(NamedTuple):
    """A stretch with the number of the word at each of its steps (steps,), and the alignment cost there (steps,)."""

    stretch: Stretch
    words: Tensor
    costs: Tensor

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
    scores = [[_scores(stretch, listener) for stretch in window] for window in windows]
    joined = [_with_wildcard(torch.cat(parts)) for parts in scores]
    paths = Aligner.follow(joined, [graph.graph for graph in graphs])
    for index, (path, costs) in enumerate(paths):
        words = graphs[index].words_along(path)
        words[(words == _PAUSE) & (costs >= _WILDCARD_COST - 1e-3)] = _UNEXPLAINED
        lengths = [len(part) for part in scores[index]]
        pieces = map(_Piece, windows[index], words.split(lengths), costs.split(lengths))
        yield from _phrases(pieces, utterances[index])


def _phrases(pieces: Iterable[_Piece], utterance: Utterance) -> Iterator[Phrase | Stretch]:
    sentence_ends = last_words(utterance)
    parts = [part for piece in pieces for part in _split_at_pauses(piece, sentence_ends)]
    for group in _groups(parts, utterance.words):
        stretches = [piece.stretch for piece in group]
        said = [word for piece in group for word in piece.said]
        if _is_confirmed(group, utterance.words):
            yield Phrase.of(stretches, utterance, said[0], said[-1] + 1)
        else:
            yield from stretches


def _scores(stretch: Stretch, listener: Listener) -> Tensor:
    """(steps, states), by which no word can run across a long pause and tie the next stretch's fate to this one's."""
    scores = listener.scores(stretch)
    if _LONGEST_CLOSURE < stretch.pause < torch.inf:
        scores[-1, STATES:] -= _CROSSING_COST
    return scores


def _with_wildcard(scores: Tensor) -> Tensor:
    """`scores` (frames, states) with one more state, which fits a pause, and any other sound at a cost."""
    wildcard = torch.maximum(scores.amax(1) - _WILDCARD_COST, scores[:, :STATES].amax(1))
    return torch.cat([scores, wildcard[:, None]], 1)


def _graph(transcript: Transcript, priors: Mapping[str, float]) -> WordGraph:
    """After each word comes an optional gap, which can also be entered from the start or in place of that word."""
    graph = WordGraph(transcript.phone_set)
    wildcard = [len(transcript.phone_set) * STATES]
    after = graph.add_pause([START], 0.0, wildcard)
    opening = after[-1]
    gaps = [opening]
    for number, variants in enumerate(transcript.variants):
        ends = graph.add_words([variants], after, priors, number)
        gaps.append(graph.add_pause([*ends, *after, opening], -_GAP_COST, wildcard)[-1])
        after = [*ends, gaps[-1]]
    graph.graph.finals = [*after, *gaps]
    return graph


def _split_at_pauses(piece: _Piece, sentence_ends: set[int]) -> Iterator[_Piece]:
    """Speakers and sentences may follow each other after pauses that are too short to be told by their level."""
    rest, words, costs = piece
    done = 0
    for first, stop in true_spans(words == _PAUSE).tolist():
        middle = (first + stop) // 2
        seconds = (stop - first) * STEP
        has_room = min(first - done, len(words) - stop) * STEP >= _SHORTEST_PIECE
        if has_room and (seconds >= _SHORTEST_PAUSE or int(words[first - 1]) in sentence_ends):
            start, rest = rest.split((middle - done) * STRIDE, seconds)
            yield _Piece(start, words[done:middle], costs[done:middle])
            done = middle
    yield _Piece(rest, words[done:], costs[done:])


def _groups(pieces: list[_Piece], words: Sequence[Word]) -> list[list[_Piece]]:
    """Pieces stay together where a word runs across them."""
    cuts = [place for place in range(1, len(pieces)) if _can_part(pieces[place - 1].said, pieces[place].said, words)]
    return [pieces[first:stop] for first, stop in pairwise([0, *cuts, len(pieces)])]


def _is_confirmed(group: list[_Piece], words: Sequence[Word]) -> bool:
    said = sorted({word for piece in group for word in piece.said})
    if not said or len(said) != said[-1] + 1 - said[0] or not _are_whole_tokens(words, said[0], said[-1] + 1):
        return False
    stretches = [piece.stretch for piece in group]
    word_at_step = torch.cat([piece.words for piece in group])
    is_word = word_at_step >= 0
    word_steps = int(is_word.sum())
    cost = float(torch.cat([piece.costs for piece in group])[is_word].sum())
    return (
        all(later.follows(earlier) for earlier, later in pairwise(stretches))
        and stretches[-1].end - stretches[0].start <= _LONGEST_PHRASE
        and int((word_at_step == _UNEXPLAINED).sum()) * STEP <= _MOST_UNEXPLAINED
        and sum(len(words[word].phones) for word in said) >= _SLOWEST * word_steps * STEP
        and cost + _PHRASE_COST <= _HIGHEST_COST * word_steps
    )


def _can_part(before: list[int], after: list[int], words: Sequence[Word]) -> bool:
    """Not within a word, nor within the words of one written token, such as $20."""
    return not before or not after or words[before[-1]].span[1] <= words[after[0]].span[0]


def _are_whole_tokens(words: Sequence[Word], first: int, stop: int) -> bool:
    return all(_can_part([edge - 1], [edge], words) for edge in (first, stop) if 0 < edge < len(words))
