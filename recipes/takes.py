"""Record the embedded voice's corpus: our prompts, spoken by Piper and checked by Whisper."""

import sys
from pathlib import Path

import soundfile
import torch
import torchaudio
from tqdm import tqdm

from recipes.piper import load_piper
from torchtts.corpus.prompts import built_in_script
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.evaluation.sentences import unpredictable_sentences

_NOISE = 0.33  # Half of Piper's own: takes that are alike join better.
_SLOWNESS = 1.15


def record(folder: Path, speaker: str, generated: int) -> None:
    """Write the script and `generated` more sentences to `folder`, in LJSpeech's layout."""
    from piper import SynthesisConfig

    prompts = built_in_script() + unpredictable_sentences(generated, seed=1, long_words=True)
    piper = load_piper(speaker, torch.get_num_threads())
    steady = SynthesisConfig(noise_scale=_NOISE, noise_w_scale=_NOISE, length_scale=_SLOWNESS)
    takes = []
    for prompt in tqdm(prompts, desc="Speaking"):
        wave = torch.cat([torch.from_numpy(chunk.audio_float_array) for chunk in piper.synthesize(prompt, steady)])
        wave = torchaudio.functional.resample(wave, piper.config.sample_rate, RATE, lowpass_filter_width=32)
        takes.append(torch.nn.functional.pad(0.7 * wave, (RATE // 10, RATE // 10)))
    errors = Recogniser(download=True).word_errors(prompts, takes)
    (folder / "wavs").mkdir(parents=True, exist_ok=True)
    rows = []
    for number, (prompt, take, (wrong, _)) in enumerate(zip(prompts, takes, errors, strict=True), 1):
        if not wrong:
            soundfile.write(folder / "wavs" / f"demo_{number:04}.flac", take.numpy(), RATE)
            rows.append(f"demo_{number:04}|{prompt}\n")
    (folder / "metadata.csv").write_text("".join(rows), "utf-8")
    print(f"Kept {len(rows)} of {len(prompts)} takes.", file=sys.stderr)
