"""Time torchtts beside Piper and Flite. Needs pip install ".[peers]" and Debian's flite."""

import argparse
import ctypes
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.common import TORCHTTS, run, sentences, table

PIPER = "en_US-ljspeech-medium"
Speaker = Callable[[list[str]], float]  # Returns the seconds of audio made.


def torchtts_speaker(options: argparse.Namespace) -> Speaker:
    import torchtts

    voice = torchtts.Voice.load(options.voice, options.device)
    return lambda texts: sum(len(speech.audio.cpu()) for speech in voice.synthesize_batch(texts)) / voice.sample_rate


def piper_speaker(options: argparse.Namespace) -> Speaker:
    from benchmarks.piper import load_piper

    piper = load_piper(PIPER, options.threads)
    return lambda texts: float(
        sum(len(c.audio_float_array) / c.sample_rate for text in texts for c in piper.synthesize(text))
    )


def flite_speaker(options: argparse.Namespace) -> Speaker:
    """Flite has no threads of its own, so its sentences are shared among ours."""
    flite, slt = ctypes.CDLL("libflite.so.1", ctypes.RTLD_GLOBAL), ctypes.CDLL("libflite_cmu_us_slt.so.1")
    flite.flite_init()
    slt.register_cmu_us_slt.restype, flite.flite_text_to_speech.restype = ctypes.c_void_p, ctypes.c_float
    voices = ctypes.c_void_p(slt.register_cmu_us_slt(None))
    pool = ThreadPoolExecutor(options.threads)
    return lambda texts: float(
        sum(pool.map(lambda text: flite.flite_text_to_speech(text.encode(), voices, b"none"), texts))
    )


SPEAKERS = {"torchtts": (torchtts_speaker, 1.0), "Piper": (piper_speaker, 0.05), "Flite": (flite_speaker, 0.25)}


def measure(options: argparse.Namespace) -> None:
    """One system, in a process of its own. Slower ones speak the first part of the same sentences."""
    make, share = SPEAKERS[options.system]
    speak, texts = make(options), sys.stdin.read().splitlines()

    def timed(part: list[str]) -> tuple[float, float]:
        start = time.perf_counter()
        return speak(part), time.perf_counter() - start

    timed(texts[:10])
    first = statistics.median(timed([text])[1] for text in texts[10:25])
    rest = texts[25 : 25 + round(share * options.sentences)]
    rounds = [timed(rest[part::3]) for part in range(3)]
    print(json.dumps([statistics.median(audio / seconds for audio, seconds in rounds), 1000 * first]))


def cold_starts(options: argparse.Namespace) -> dict[str, float]:
    from benchmarks.piper import piper_files

    with tempfile.TemporaryDirectory() as scratch:
        wave, text = Path(scratch, "out.wav"), "Hello there, how are you today?"
        commands: dict[str, list[object]] = {
            "import torch": [sys.executable, "-c", "import torch"],
            "torchtts": [*TORCHTTS, "say", text, "-o", wave, *(["--voice", options.voice] if options.voice else [])],
            "Piper": [sys.executable, "-m", "piper", "-m", piper_files(PIPER)[0], "-f", wave, "--", text],
            "Flite": ["flite", "-voice", "slt", "-t", text, "-o", wave],
        }
        return {name: statistics.median(run(command).seconds for _ in range(3)) for name, command in commands.items()}


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice", type=Path)
    arguments.add_argument("--device", default="cpu")
    arguments.add_argument("--sentences", type=int, default=900)
    arguments.add_argument("--system", choices=SPEAKERS, help=argparse.SUPPRESS)
    arguments.add_argument("--threads", type=int, help=argparse.SUPPRESS)
    options = arguments.parse_args()
    if options.system:
        return measure(options)
    texts, cold, rows = "\n".join(sentences(options.sentences + 25)), cold_starts(options), []
    for threads in (1, 2):
        for system in SPEAKERS:
            done = run(
                [sys.executable, "-m", "benchmarks.speed", *sys.argv[1:], "--system", system, "--threads", threads],
                threads,
                texts,
            )
            rows.append((system, threads, *json.loads(done.output), cold[system], done.megabytes))
    print(table(("system", "threads", "× real time", "first audio, ms", "cold start, s", "peak MB"), rows))
    print(f"Importing torch alone takes {cold['import torch']:.2f} s.\n")
    print(
        run(
            [sys.executable, "-m", "benchmarks.stages", *(["--voice", options.voice] if options.voice else [])], 1
        ).output
    )


if __name__ == "__main__":
    main()
