"""check."""

import json
import shlex
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from torchtts.cli.corpus import given_corpus
from torchtts.corpus import check as checking
from torchtts.corpus.advice import advice, outlook
from torchtts.corpus.quality import Sound, faults_of, speech_minutes
from torchtts.corpus.recordings import nothing_usable
from torchtts.corpus.sounds import name_sounds
from torchtts.errors import Error
from torchtts.io.files import write_text

_MOST_ROWS = 20  # Of each list that is printed.
_GUESSES_HEADING = ";;; Guessed pronunciations. Correct them, and save this as lexicon.txt in the corpus.\n"


def check(options: Namespace) -> None:
    checked = checking.check(given_corpus(options, needs_text=False))
    report = checked.report() | {"outlook": outlook(checked), "advice": advice(checked)}
    if options.guesses:
        _write_guesses(options.guesses, checked.guessed())
    if options.json:
        print(json.dumps(report))
    elif checked.sounds:
        _print_report(checked, report)
    elif checked.untranscribed:
        _print_untranscribed(checked, report)
    # A folder with no transcripts may have lost them, but nobody expects a voice memo to have one.
    is_usable_memo = checked.corpus.is_one_recording and checked.untranscribed
    if not checked.sounds and not is_usable_memo:
        raise nothing_usable(replace(checked.corpus, skipped=checked.skipped))


def _write_guesses(path: Path, guessed: dict[str, str]) -> None:
    if path.exists():
        raise Error(f"{path} exists, and may hold your edits. Choose another name.")
    write_text(path, _GUESSES_HEADING + "".join(f"{word} {phones}\n" for word, phones in guessed.items()))


def _print_report(checked: checking.Checked, report: dict[str, Any]) -> None:
    minutes = f"{checked.minutes:.1f} minutes, {checked.speech_minutes:.1f} of them speech"
    print(f"{len(report['used'])} recordings are usable: {minutes}.")
    print(report["outlook"])
    _print_advice(report["advice"])
    _print_section("Warnings", report["warnings"])
    _print_section("Skipped", [f"{row['id']}: {row['reason']}" for row in report["skipped"]])
    _print_section("Without a transcript", [_described(*item) for item in checked.untranscribed.items()])
    _print_section("To be cut into sentences", report["long"])
    _print_section("Repeated takes", [", ".join(names) for names in report["repeated"]])
    _print_section("Guessed words", [f"{word} {phones}" for word, phones in report["guessed"].items()])
    rates = ", ".join(f"{count} at {rate} Hz" for rate, count in report["rates"].items())
    details = [
        f"Language: {report['reading']}.",
        f"Recordings: {rates}. The voice will be at {report['sample_rate']} Hz.",
        f"{report['diphones']} pairs of sounds (diphones) occur, and {len(report['missing_diphones'])} do not.",
        f"Missing sounds: {name_sounds(report['missing_phones'], checked.corpus.phone_set) or 'none'}.",
    ]
    _print_section("Details", details)


def _print_untranscribed(checked: checking.Checked, report: dict[str, Any]) -> None:
    """What can be told from the sound alone."""
    minutes = sum(sound.seconds for sound in checked.untranscribed.values()) / 60
    speech = speech_minutes(checked.untranscribed)
    print(f"There is no transcript for these {minutes:.1f} minutes, of which about {speech:.1f} are speech.")
    print(report["outlook"])
    _print_section("Recordings", [_described(*item) for item in checked.untranscribed.items()])
    _print_advice(report["advice"])
    source = shlex.quote(str(checked.corpus.source))
    print(f"\nTo build: torchtts build {source} -o my-voice --transcribe --download")


def _described(name: str, sound: Sound) -> str:
    description = (
        f"{name}: {sound.seconds / 60:.1f} minutes at {sound.sample_rate} Hz, with a bandwidth of "
        f"{sound.bandwidth / 1000:.1f} kHz and speech {sound.signal_to_noise:.0f} dB above the noise."
    )
    if faults := faults_of(sound):
        description += f" It is {' and '.join(faults)}."
    return description


def _print_advice(rows: list[str]) -> None:
    _print_section("What would help most", [f"{number}. {text}" for number, text in enumerate(rows, 1)])


def _print_section(title: str, rows: list[str]) -> None:
    if not rows:
        return
    print(f"\n{title}:", *rows[:_MOST_ROWS], sep="\n  ")
    if len(rows) > _MOST_ROWS:
        print(f"  and {len(rows) - _MOST_ROWS} more, which --json lists")
