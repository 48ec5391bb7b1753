"""Stateless tensor functions."""

from torchtts.functional.cepstra import mfcc
from torchtts.functional.f0 import period_candidates, track_period
from torchtts.functional.graph import Graph, force_align
from torchtts.functional.lpc import burg, lpc_residual
from torchtts.functional.psola import overlap_add
from torchtts.functional.search import dtw, viterbi

__all__ = [
    "Graph",
    "burg",
    "dtw",
    "force_align",
    "lpc_residual",
    "mfcc",
    "overlap_add",
    "period_candidates",
    "track_period",
    "viterbi",
]
