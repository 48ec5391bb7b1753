"""The values between the stages of speaking, for tests of one stage."""

import torch

from torchtts.data.selection import Selection
from torchtts.data.targets import Targets
from torchtts.features.context import encode_context


def context_of(voice, *texts, **options):
    sentences = [sentence for text in texts for sentence in voice.annotate(text, **options).sentences]
    return voice.synthesizer().runner.context(sentences)


def recorded_selection(voice, number=0):
    """A recording's own units, in order, with their own lengths and pitch as the targets."""
    inventory = voice.models.inventory
    take = [index for index, take in enumerate(voice.folder.takes) if take.is_used][number]
    units = (inventory.take == take).nonzero().T
    context = encode_context([voice.folder.takes[take].sentence], voice.models.language, voice.device)
    first, last = inventory.first[units], inventory.last[units]
    seconds = (inventory.epochs[last] - inventory.epochs[first]) / inventory.sample_rate
    log_f0 = inventory.unstandardised(inventory.acoustics[units], slice(26, 28))
    return Selection(Targets(context, seconds, log_f0), units[..., None], torch.zeros(*units.shape, 1), first, last)
