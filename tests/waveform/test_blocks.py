"""Frames and cycles are filtered a block at a time."""

import pytest
import torch

from torchtts.functional import ragged


@pytest.mark.parametrize("method", ["hybrid", "fusion"])
def test_the_size_of_the_blocks_changes_no_sample(voice, method, monkeypatch):
    text = "Purple giraffes rarely audition for the village choir."
    whole = voice.synthesize(text, method=method).audio
    monkeypatch.setattr(ragged, "_BLOCK_VALUES", 7000)
    torch.testing.assert_close(voice.synthesize(text, method=method).audio, whole, atol=1e-5, rtol=0)
