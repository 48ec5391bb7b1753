"""Build a voice by a recipe: python -m recipes.train voiceB --corpus DIR"""

import random
import sys
from argparse import Namespace
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import accumulate
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from recipes.recipe import FOLDER, read_recipe
from torchtts._support.paths import EMBEDDED
from torchtts._support.progress import tell
from torchtts.cli import run
from torchtts.cli.arguments.common import Parser
from torchtts.cli.arguments.corpus import add_build_options
from torchtts.errors import Error

if TYPE_CHECKING:
    from torchtts.corpus.layouts import Corpus


def subset(corpus: "Corpus", seconds: float, choice: str) -> "Corpus":
    """At most `seconds` of the recordings that are not held out, chosen at random or for their cover."""
    from torchtts.corpus.check import check
    from torchtts.corpus.prompts import Cover

    checked = check(corpus)
    names = [recording.id for recording in checked.corpus.recordings if not recording.held_out]
    lengths = [checked.sounds[name].seconds for name in names]
    if choice == "greedy" and names:
        pronunciations = [[word.phones for word in checked.utterances[name].words] for name in names]
        chosen = Cover.of(pronunciations, corpus.phone_set).choose(lengths, seconds)
    else:
        order = random.Random(0).sample(range(len(names)), len(names))
        totals = accumulate(lengths[index] for index in order)
        chosen = [index for index, total in zip(order, totals, strict=True) if total <= seconds]
    kept = {names[index] for index in chosen}
    recordings = [own for own in checked.corpus.recordings if own.held_out or own.id in kept]
    return replace(checked.corpus, recordings=recordings)


def corpus_folder(options: Namespace) -> Path:
    from recipes.arctic import download

    if options.corpus and options.download:
        raise Error("Give --corpus or --download, not both.")
    if options.corpus:
        return Path(options.corpus)
    if options.download:
        return download(options.download)
    tell("No --corpus or --download: building from the embedded recordings, which are synthetic.")
    return EMBEDDED / "voice"


def train(options: Namespace) -> None:
    from torchtts.cli.corpus import build_given, given_corpus

    folder = corpus_folder(options)
    recipe = read_recipe(options.recipe)
    corpus = given_corpus(options, folder)
    named = [own for own in corpus.recordings if fnmatchcase(PurePosixPath(own.id).name, recipe.data.ids)]
    corpus = replace(corpus, recordings=named or corpus.recordings).holding_out(options.holdout)
    if seconds := options.seconds or recipe.data.seconds:
        corpus = subset(corpus, seconds, options.choice or recipe.data.choice)
    output = options.output or FOLDER.parent / "checkpoints" / Path(options.recipe).stem
    voice = build_given(corpus, output, options, recipe.build)
    if options.tune:
        from recipes.tune import tune

        tune(voice, options.tune)


def main(argv: list[str] | None = None) -> int:
    arguments = Parser(prog="python -m recipes.train", description=__doc__)
    arguments.add_argument("recipe", help="voiceA, voiceB, voiceC, demo, or a TOML file like theirs")
    arguments.add_argument("--corpus", type=Path, metavar="DIR")
    arguments.add_argument("--output", type=Path, metavar="DIR", help="default: checkpoints/RECIPE")
    arguments.add_argument(
        "--download", nargs="?", const="slt", metavar="SPEAKER", help="fetch a CMU ARCTIC speaker (slt)"
    )
    arguments.add_argument("--seconds", type=float, help="take at most this much of the corpus")
    arguments.add_argument("--choice", choices=("random", "greedy"), help="how to choose that much")
    arguments.add_argument(
        "--tune", type=int, nargs="?", const=150, metavar="SENTENCES", help="then search the weights, with Whisper"
    )
    add_build_options(arguments)
    options = arguments.parse_args(argv)
    return run(lambda: train(options))


if __name__ == "__main__":
    sys.exit(main())
