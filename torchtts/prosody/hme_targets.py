"""Targets from the HME."""

from torchtts.parts import Parts
from torchtts.prosody.acoustic import LOG_DURATION, LOG_F0
from torchtts.prosody.script import Script
from torchtts.prosody.targets import Targets, with_rises


def hme_targets(parts: Parts, script: Script) -> Targets:
    mixture = parts.acoustic(script.context, script.lengths)
    expected = mixture.mean * parts.acoustic.scale + parts.acoustic.mean
    targets = Targets(script, expected[..., LOG_DURATION].exp(), expected[..., LOG_F0], mixture)
    return with_rises(targets, parts.usual_f0)
