"""Label a corpus quickly, as a voice that the shipped models can learn from."""

from dataclasses import replace
from pathlib import Path

from torchtts.building.build import build
from torchtts.building.settings import BuildSettings
from torchtts.building.sources import open_corpus
from torchtts.features.frames import RATE
from torchtts.training.schedule import Schedule

_UNTRAINED = Schedule(epochs=0, least_steps=1, most_steps=1, learning_rate=1e-6)
_LABELS_ONLY = BuildSettings(marker=_UNTRAINED, hme=_UNTRAINED, contour=_UNTRAINED)


def label(folder: Path, voice: Path, *, share: float = 1.0, clean: bool = False) -> None:
    """Make `voice` from the first `share` of the recordings in `folder`, unless an earlier run has."""
    if voice.exists():
        return
    corpus = open_corpus(folder)
    corpus = replace(corpus, recordings=corpus.recordings[: round(share * len(corpus.recordings))])
    build(corpus, voice, methods=["hybrid"], sample_rate=RATE, settings=replace(_LABELS_ONLY, clean=clean))
