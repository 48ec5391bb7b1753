"""Small copies of a voice, with its audio as Opus: a compact one for sending, and a packed one for shipping."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import soundfile
import torch
from torch import Tensor

from torchtts._support.progress import progress
from torchtts.data.take import GAP
from torchtts.errors import Error
from torchtts.io.audio import OPUS_RATES
from torchtts.io.tensors import write_tensors
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.loading import measure_units
from torchtts.voice.manifest import FEATURES, FORMAT, Manifest
from torchtts.voice.packed import MEASURES, pack_measures
from torchtts.voice.writing import write_voice

_AUDIO = "audio.opus"
_COMPACT_BITS = 28_000  # A second, which makes 12.6 MB an hour.
_LEAST_BITS = 6000  # A second, at libsndfile's compression level 1.
_MOST_BITS = 256_000  # A second, at level 0.


def write_compact(voice: VoiceFolder, folder: Path) -> None:
    """Write only the recordings that the voice speaks with into the empty `folder`."""
    gap = torch.zeros(round(GAP * voice.sample_rate), dtype=torch.int16)
    takes = []
    parts = []
    samples = 0
    for take in voice.takes:
        if take.is_used:
            takes.append(replace(take, start=samples + len(gap)))
            parts += [gap, voice.audio[take.start : take.start + take.samples], gap]
            samples += take.samples + 2 * len(gap)
    audio = torch.cat([*parts, gap])
    write_opus(folder / _AUDIO, audio, voice.sample_rate, _COMPACT_BITS)
    manifest = replace(_with_opus(voice.manifest), samples=len(audio), build=f"{voice.manifest.build}-compact")
    write_voice(folder, manifest, takes, voice.models)


def write_packed(voice: VoiceFolder, opus: Path, folder: Path) -> None:
    """Write a voice as `voice.packed` describes. It must have been built from the decoded samples of `opus`."""
    if soundfile.info(opus).frames != voice.manifest.samples:
        raise Error(f"The labels of {voice.path} would not fit {opus}, which has another length.")
    write_tensors(folder / MEASURES, pack_measures(measure_units(voice)))
    shutil.copyfile(opus, folder / _AUDIO)
    write_voice(folder, _with_opus(voice.manifest), voice.takes, voice.models)


def write_opus(path: Path, audio: Tensor, sample_rate: int, bits_a_second: float) -> None:
    """Opus knows few rates. The 16-bit `audio` (samples,) goes in unchanged under the nearest, so labels still fit."""
    nominal = min(OPUS_RATES, key=lambda known: abs(math.log(known / sample_rate)))
    level = (_MOST_BITS - bits_a_second * nominal / sample_rate) / (_MOST_BITS - _LEAST_BITS)
    with soundfile.SoundFile(path, "w", nominal, 1, "OPUS", format="OGG", compression_level=level) as file:
        for second in progress(audio.split(sample_rate), "Compressing the recordings"):
            file.write(second.numpy())


def _with_opus(manifest: Manifest) -> Manifest:
    return replace(manifest, audio=_AUDIO, original_audio="", format=FORMAT, features=dict(FEATURES))
