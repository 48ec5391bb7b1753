"""Train the models that only the classic methods use."""

from torchtts.building.classic.bins import train_bins
from torchtts.building.classic.codebook import ENOUGH_QUESTIONS, train_codebook
from torchtts.building.classic.examples import PhoneExamples
from torchtts.building.classic.trees import grow_trees, train_clusters, train_durations, train_frames

__all__ = ["ENOUGH_QUESTIONS", "TRAINERS", "PhoneExamples", "grow_trees"]

TRAINERS = {
    "durations": train_durations,
    "frames": train_frames,
    "clusters": train_clusters,
    "codebook": train_codebook,
    "bins": train_bins,
}
