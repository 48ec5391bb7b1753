"""Record the embedded voice's corpus: our prompts, spoken by Piper and checked by Whisper."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import soundfile
import torch
from torch import Tensor

from recipes.piper import load_piper
from recipes.recipe import FOLDER, Takes
from torchtts._support.progress import progress, tell
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.functional.filters import resample
from torchtts.io.files import lines, read_text, replacing, write_text

_NOISE = 0.33  # Half of Piper's own: takes that are alike join better.
_SLOWNESS = 1.15
_GAIN = 0.7  # Piper's peaks are at full scale.
_SILENCE = 0.1  # Seconds before and after each take.
_CHECKED_AT_ONCE = 52  # Takes, which fill about one batch of Whisper's.


def record(folder: Path, recipe: Takes) -> None:
    """Write the takes that Whisper gets right, at Piper's rate and in LJSpeech's layout. A stopped run goes on."""
    texts = lines(read_text(FOLDER / recipe.prompts))
    prompts = {folder / "wavs" / f"demo_{number:04}.flac": text for number, text in enumerate(texts, 1)}
    piper = load_piper(recipe.speaker, torch.get_num_threads())
    recogniser = Recogniser(download=True)
    for _ in range(recipe.attempts):
        missing = [path for path in prompts if not path.exists()]
        for first in progress(range(0, len(missing), _CHECKED_AT_ONCE), "Recording"):
            _attempt({path: prompts[path] for path in missing[first : first + _CHECKED_AT_ONCE]}, piper, recogniser)
    rows = [f"{path.stem}|{text}\n" for path, text in prompts.items() if path.exists()]
    write_text(folder / "metadata.csv", "".join(rows))
    tell(f"Kept {len(rows)} of {len(prompts)} takes.")


def _attempt(prompts: Mapping[Path, str], piper: Any, recogniser: Recogniser) -> None:
    """Speak each prompt, and write it to its path if Whisper hears every word."""
    rate = piper.config.sample_rate
    takes = [_spoken(text, piper) for text in prompts.values()]
    errors = recogniser.word_errors(list(prompts.values()), [resample(take, rate, RATE) for take in takes])
    for path, take, (wrong, _) in zip(prompts, takes, errors, strict=True):
        if not wrong:
            with replacing(path) as temporary:
                soundfile.write(temporary, take.numpy(), rate, format="FLAC")


def _spoken(text: str, piper: Any) -> Tensor:
    """(samples,) at Piper's rate. It is another take each time."""
    from piper import SynthesisConfig

    steady = SynthesisConfig(noise_scale=_NOISE, noise_w_scale=_NOISE, length_scale=_SLOWNESS)
    wave = torch.cat([torch.from_numpy(chunk.audio_float_array) for chunk in piper.synthesize(text, steady)])
    silence = round(_SILENCE * piper.config.sample_rate)
    return torch.nn.functional.pad(_GAIN * wave, (silence, silence))
