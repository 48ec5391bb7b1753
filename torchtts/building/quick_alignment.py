"""Align a few recordings at once, by the shipped models alone."""

from collections.abc import Sequence
from functools import lru_cache

from torch import Tensor

from torchtts.annotation.alignment import PhoneScorer, WordGraph, find_paths
from torchtts.building.pretrained import Pretrained
from torchtts.data.alignment import Alignment
from torchtts.data.phone_set import PhoneSet
from torchtts.data.transcript import Transcript
from torchtts.features.frames import Normaliser, cepstra
from torchtts.text.frontend import Frontend


def align_quickly(
    waves: Sequence[Tensor], transcripts: Sequence[Transcript], frontend: Frontend, others: Sequence[Tensor] = ()
) -> list[Alignment | None]:
    """Each wave's alignment, or None where its text cannot fit. `annotation.screening` can judge the results.

    Args:
        waves: (samples,) at 16 kHz.
        others: the `cepstra` of more recordings by the same speaker, which make the normalisation steadier.
    """
    frames = [cepstra(wave) for wave in waves]
    graphs = [WordGraph.of(transcript, frontend.rule_priors) for transcript in transcripts]
    paths = find_paths(_scorer(frontend.language.phone_set), frames, graphs, Normaliser([*frames, *others]))
    return [graph.read(path, costs) if len(path) else None for graph, (path, costs) in zip(graphs, paths, strict=True)]


@lru_cache(maxsize=4)
def _scorer(phone_set: PhoneSet) -> PhoneScorer:
    return Pretrained().scorer(phone_set)
