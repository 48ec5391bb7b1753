"""Character errors in any language: python -m benchmarks.languages LANGUAGE SENTENCES SOURCE ...

SENTENCES has lines of id|text. Each SOURCE is a voice, or a folder of recordings named by those ids. Several sentences
share each of Whisper's windows, which is five times quicker than scoring them one by one.
"""

import argparse
import re
import statistics
from pathlib import Path

from torch import Tensor

from benchmarks.common import table
from torchtts import Voice
from torchtts.cli.batch_file import Line, read_batch
from torchtts.corpus.audio import read_audio
from torchtts.evaluation.held_out import predicted_mos
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.functional.filters import resample
from torchtts.io.files import read_text
from torchtts.text.reading import normalize


class CharacterRecogniser(Recogniser):
    def __init__(self, language: str) -> None:
        super().__init__(language, download=True)
        self.language = language

    def tokens(self, text: str) -> list[str]:
        return re.findall(r"\w", "".join(normalize(text, language=self.language)).casefold().replace("ё", "е"))


def waves(source: Path, lines: list[Line]) -> list[Tensor]:
    if not (source / "voice.json").is_file():
        return [resample(*read_audio(next(source.glob(f"{line.id}.*"))), RATE) for line in lines]
    voice = Voice.load(source)
    method = voice.method().tuned({"plays_recordings": False})
    spoken = voice.synthesize_batch([line.text for line in lines], method=method, sample_rate=RATE)
    return [speech.audio for speech in spoken]


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("language")
    arguments.add_argument("sentences", type=Path)
    arguments.add_argument("sources", type=Path, nargs="+")
    options = arguments.parse_args()
    lines, rows = read_batch(read_text(options.sentences), str(options.sentences)), []
    recogniser = CharacterRecogniser(options.language)
    for source in options.sources:
        own = [0.7 * wave / wave.abs().max() for wave in waves(source, lines)]
        wrong, count = map(sum, zip(*recogniser.word_errors([line.text for line in lines], own), strict=True))
        rows.append((source.name, 100 * wrong / count, statistics.fmean(predicted_mos(own))))
    print(table(("source", "character errors, %", "predicted MOS"), rows))


if __name__ == "__main__":
    main()
