"""Learn a codebook of words' F0 contours, and the trees that choose among them (Toshiba 2.1)."""

import numpy as np
import torch
from torch import Tensor

from torchtts.building.classic.examples import PhoneExamples, rows_by_kind
from torchtts.building.classic.trees import grow_trees
from torchtts.building.workspace import Result
from torchtts.data.acoustics import LOG_DURATION, LOG_F0, SEMITONE
from torchtts.data.context import Context, halves
from torchtts.data.utterance import BOUNDARIES
from torchtts.prosody.codebook_targets import KINDS, POINTS, RISE, word_kinds, word_places

ENOUGH_QUESTIONS = 100  # That end high. With fewer, rises are made by rule.
_ENTRIES = 32
_SMALLEST_LEAF = 25  # Words.
_MARGIN = 0.02  # The share of a word that lies before its first point, and after its last.
_QUESTION_SHAPE = 0.3  # The share of its plain shape that a rising entry keeps.


def train_codebook(examples: PhoneExamples) -> Result:
    from sklearn.cluster import KMeans

    contours = _word_contours(examples)
    shapes = contours - contours.mean(1, keepdim=True)
    entries = min(_ENTRIES, len(shapes.unique(dim=0)))
    plain = torch.from_numpy(KMeans(entries, n_init=1, random_state=0).fit(shapes.numpy()).cluster_centers_).float()

    starts_word = examples.by_phone(lambda context: context.starts_word & (context["phone"] > 0))
    asks = examples.by_phone(lambda context: context["boundary"] == BOUNDARIES.index("H-H%"))[starts_word]
    rising = _QUESTION_SHAPE * plain + _rise(shapes[asks])

    lessons = [(rows, contours) for rows in rows_by_kind(examples.by_phone(word_kinds)[starts_word], KINDS)]
    trees = grow_trees("codebook.", examples.questions[starts_word], lessons, torch.ones(POINTS), _SMALLEST_LEAF)
    return trees | {"codebook.contours": torch.stack([plain, rising])}


def _rise(questions: Tensor) -> Tensor:
    """(`POINTS`,) log F0: the mean shape of the questions' last words (words, `POINTS`), or a line if they are few."""
    by_rule = SEMITONE * torch.linspace(*RISE, POINTS)
    if len(questions) < ENOUGH_QUESTIONS:
        return by_rule
    return questions.mean(0) + by_rule.mean() / 2


def _word_contours(examples: PhoneExamples) -> Tensor:
    """(words, `POINTS`) log F0."""
    counts = [int(halves(context.mask).sum()) for context in examples.contexts]
    acoustics = examples.acoustics.flatten(0, 1).split(counts)
    return torch.cat(list(map(_contours_of_batch, examples.contexts, acoustics)))


def _contours_of_batch(context: Context, acoustics: Tensor) -> Tensor:
    """From the `acoustics` (half-phones, `ACOUSTICS`) of all its sentences. Word n spans the places n to n + 1."""
    mask = halves(context.mask)
    seconds = torch.zeros(mask.shape).masked_scatter(mask, acoustics[:, LOG_DURATION].exp())
    places = word_places(context, seconds)[0][mask]
    is_speech = halves(context["phone"] > 0)[mask]
    is_first_half = torch.arange(len(places)) % 2 == 0
    opens_word = halves(context.starts_word)[mask] & is_first_half & is_speech
    word = (opens_word.cumsum(0) - 1)[is_speech]

    known = (word[:, None] + places[is_speech].double()).flatten()
    wanted = torch.arange(int(word[-1]) + 1)[:, None] + torch.linspace(_MARGIN, 1 - _MARGIN, POINTS)
    return torch.from_numpy(np.interp(wanted, known, acoustics[is_speech, LOG_F0].flatten())).float()
