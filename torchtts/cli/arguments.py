"""Every command and its options."""

import argparse
from pathlib import Path
from typing import NoReturn


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}. See {self.prog} --help.\n")


def add_build_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--holdout", type=int, metavar="N", help="keep every Nth recording out, for evaluate")
    command.add_argument("--methods", nargs="+", metavar="NAME", help="train only for these and hybrid (default: all)")
    command.add_argument("--sample-rate", type=int, metavar="HZ", help="default: what the recordings' bandwidth needs")
    command.add_argument("--fresh", action="store_true", help="reuse nothing of an earlier build")
    _lexicon(command)
    _device(command)


def listed(names: list[str] | None) -> list[str] | None:
    """Names given with spaces or commas between them."""
    return names and [name for part in names for name in part.split(",") if name]


def _device(command: argparse.ArgumentParser) -> None:
    command.add_argument("--device", default="cpu", help="cpu (default), cuda, cuda:1, ...")


def _lexicon(command: argparse.ArgumentParser) -> None:
    command.add_argument("--lexicon", type=Path, metavar="FILE", help="pronunciations: CMUdict lines or W3C PLS")


def _text(command: argparse.ArgumentParser) -> None:
    source = command.add_mutually_exclusive_group()
    source.add_argument("text", nargs="?", help="default: standard input")
    source.add_argument("-f", "--file", type=Path, help="read the text from a file")


def _reading(command: argparse.ArgumentParser) -> None:
    _lexicon(command)
    command.add_argument("--ssml", action="store_true", help="the text is SSML")


def _speaking(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--voice", type=Path, metavar="DIR", help="default: the embedded voice, made from synthetic speech"
    )
    command.add_argument("--method", default="hybrid", metavar="NAME", help="hybrid (default), or one that info lists")
    command.add_argument("--rate", type=float, default=1.0, help="speed, from 0.5 to 3")
    command.add_argument("--pitch", type=float, default=0.0, metavar="SEMITONES", help="from -12 to 12")
    command.add_argument("--sample-rate", type=int, metavar="HZ", help="default: the voice's own")
    _device(command)
    _reading(command)


def parser() -> Parser:
    main = Parser(prog="torchtts", description="Build a voice from recordings, and speak with it.")
    commands = main.add_subparsers(required=True, metavar="COMMAND")

    def add(name: str, module: str, summary: str, output: str = "") -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(handler=f"{module}.{name.replace('-', '_')}")
        if output:
            command.add_argument("-o", "--output", type=Path, required=True, help=output)
        return command

    command = add("say", "speak", "speak a text", "a .wav, .flac, .ogg or .mp3 file, or - to stream WAV")
    _text(command)
    _speaking(command)
    command.add_argument("--utterance", type=Path, metavar="FILE", help="speak JSON or XML from annotate")
    command.add_argument("--timings", type=Path, metavar="FILE", help="write .json, .srt, .vtt or .TextGrid")
    command.add_argument("--like", type=Path, metavar="RECORDING", help="copy the delivery of a recording of the text")

    command = add("batch", "speak", "speak each line of a file", "a folder for ID.wav")
    command.add_argument("file", type=Path, help="lines of id|text, or plain lines")
    _speaking(command)
    command.add_argument("--resume", action="store_true", help="skip lines whose files exist")

    command = add("annotate", "speak", "write a text as the voice would say it", "a .json, .xml or .html file")
    _text(command)
    _speaking(command)

    for name, summary in (
        ("normalize", "the words of each line"),
        ("phonemize", "each line's words and phones as JSON"),
    ):
        command = add(name, "text", f"print {summary}")
        _text(command)
        _reading(command)

    command = add("check", "corpus", "report on a corpus before building")
    command.add_argument("corpus", type=Path)
    command.add_argument("--json", action="store_true")
    command.add_argument("--guesses", type=Path, metavar="FILE", help="write unknown words as a lexicon to edit")
    _lexicon(command)

    command = add("build", "corpus", "build a voice", "the voice's folder")
    command.add_argument("corpus", type=Path, help="a folder of recordings with their texts, or a voice to rebuild")
    add_build_options(command)

    command = add("info", "report", "describe a voice")
    command.add_argument("voice", type=Path, nargs="?", help="default: the embedded voice")

    command = add("evaluate", "report", "measure a voice against its held-out recordings")
    command.add_argument("voice", type=Path, nargs="?", help="default: the embedded voice")
    command.add_argument("-o", "--output", type=Path, metavar="FILE", help="also write an .html report")
    command.add_argument("--method", default="hybrid", metavar="NAME")
    command.add_argument("--judges", action="store_true", help="add word errors and predicted MOS")
    command.add_argument("--download", action="store_true", help="let the judges fetch their models")
    _device(command)

    command = add("align", "label", "find the words and phones in recordings", "a folder for the label files")
    command.add_argument("corpus", type=Path)
    command.add_argument("--method", choices=("hmm", "dtw"), default="hmm")
    command.add_argument("--features", choices=("mfcc", "pca"), default="mfcc", help="what new HMMs are trained on")
    command.add_argument("--format", choices=("textgrid", "lab"), default="textgrid", type=str.lower)
    command.add_argument("--voice", type=Path, action="append", metavar="DIR", help="use its models; dtw takes several")
    _lexicon(command)
    _device(command)

    command = add("pitchmark", "label", "find the glottal closures in recordings", "a folder for ID.txt")
    command.add_argument("audio", type=Path, help="a folder of recordings")
    command.add_argument("--method", choices=("neural", "group-delay"), default="neural")
    command.add_argument("--voice", type=Path, metavar="DIR", help="use its marker")
    _device(command)

    command = add("select-prompts", "prompts", "choose sentences to record")
    command.add_argument("file", type=Path, metavar="TEXT", help="a file of running text, or a sentence a line")
    command.add_argument("--minutes", type=float, required=True)
    command.add_argument("--voice", type=Path, metavar="DIR", help="count what this voice has as covered")
    command.add_argument(
        "--carriers", action="store_true", help="add carrier phrases for diphones that are still missing"
    )

    command = add("serve", "servers", "answer OpenAI and Wyoming clients")
    command.add_argument("--voice", type=Path, action="append", metavar="DIR", help="the first is the default")
    command.add_argument("--host", default="127.0.0.1")
    command.add_argument("--port", type=int, default=8000)
    command.add_argument("--wyoming-port", type=int, metavar="PORT")
    command.add_argument("--api-key", help="require it of HTTP clients (default: $TORCHTTS_API_KEY)")
    _device(command)

    command = add("studio", "servers", "record, correct and listen in a browser")
    command.add_argument("folder", type=Path, help="a corpus, or a new folder")
    command.add_argument("--port", type=int, default=8765)
    command.add_argument("--no-browser", action="store_true")
    return main
