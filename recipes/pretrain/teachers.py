"""Have two of Piper's voices read sentences clearly, for the shipped filter to learn what each sound should be like."""

import random
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile

from recipes.piper import load_piper
from recipes.pretrain.synthetic_speakers import plain_sentences

# Each teacher's Piper voice, and how many sentences it reads. The embedded voice adds more of john's.
TEACHERS = {
    "john": ("en_US-john-medium", 600),
    "ljspeech": ("en_US-ljspeech-medium", 1000),
}

_NOISE = 0.33  # Half of Piper's own.
_SLOWNESS = 1.1
_LONGEST_WORD = 8  # Letters.
_LONGEST_SENTENCE = 70  # Letters.
# No word of these can be guessed from the others, so each is said with care. The slots are Penn tags.
_FRAMES = (
    "the {JJ} {NN} {VBD} a {NN} {IN} the {NNS}.",
    "{VB} the {NN}, and {VB} your {JJ} {NNS}.",
    "why did the {NN} {VB} those {JJ} {NNS}?",
    "a {NN} {VBD} {IN} the {NN} that {VBD}.",
    "{JJ} {NNS} are {VBG} {IN} his {NN}.",
    "she {VBD} the {JJ} {NN} or the {NN}.",
)


def prompts(treebank: Path, count: int, seed: int) -> list[str]:
    """A third are the treebank's own plain sentences, and the rest are its words in a random order."""
    chance = random.Random(seed)
    words = _words_by_tag(treebank)
    plain = [text for text in plain_sentences(treebank) if len(text) <= _LONGEST_SENTENCE]
    texts = chance.sample(plain, count // 3)
    while len(texts) < count:
        text = re.sub(r"{(\w+)}", lambda slot: chance.choice(words[slot[1]]), chance.choice(_FRAMES))
        texts.append(text.capitalize())
    chance.shuffle(texts)
    return texts


def record(name: str, treebank: Path, folder: Path) -> None:
    """Write a teacher's corpus to `folder`, keeping what an earlier run left there."""
    from piper import SynthesisConfig

    speaker, count = TEACHERS[name]
    piper = load_piper(speaker, threads=1)
    steady = SynthesisConfig(noise_scale=_NOISE, noise_w_scale=_NOISE, length_scale=_SLOWNESS)
    rate = piper.config.sample_rate
    folder.mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(prompts(treebank, count, seed=count)):
        transcript = folder / f"{number:04}.txt"
        if transcript.exists():
            continue
        wave = np.concatenate([chunk.audio_float_array for chunk in piper.synthesize(text, steady)])
        soundfile.write(transcript.with_suffix(".wav"), 0.7 * np.pad(wave, rate // 10), rate)
        transcript.write_text(text, "utf-8")


def _words_by_tag(treebank: Path) -> dict[str, list[str]]:
    """Short words in lower case that occur at least twice, which leaves out most misspellings."""
    seen: set[tuple[str, str]] = set()
    repeated = defaultdict(set)
    for row in filter(None, treebank.read_text("utf-8").split("\n")):
        word, _, tag = row.split("\t")[:3]
        if re.fullmatch(f"[a-z]{{2,{_LONGEST_WORD}}}", word) and (word, tag) in seen:
            repeated[tag].add(word)
        seen.add((word, tag))
    return {tag: sorted(words) for tag, words in repeated.items()}
