"""One system of `benchmarks.speed`, in a process of its own: timed_speaker.py THREADS SYSTEM ARGUMENTS < SENTENCES

It imports nothing of this clone by itself, so it can time another release.
"""

import ctypes
import json
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

Speaker = Callable[[list[str]], float]  # Returns the seconds of audio made.


def torchtts_speaker(threads: int, path: str, device: str) -> Speaker:
    import torchtts

    voice = torchtts.Voice.load(path or None, device)
    return lambda texts: sum(len(speech.audio.cpu()) for speech in voice.synthesize_batch(texts)) / voice.sample_rate


def piper_speaker(threads: int, name: str) -> Speaker:
    from recipes.piper import load_piper

    piper = load_piper(name, threads)
    return lambda texts: float(
        sum(len(c.audio_float_array) / c.sample_rate for text in texts for c in piper.synthesize(text))
    )


def flite_speaker(threads: int, name: str) -> Speaker:
    """Flite has no threads of its own, so its sentences are shared among ours."""
    flite, voice = ctypes.CDLL("libflite.so.1", ctypes.RTLD_GLOBAL), ctypes.CDLL(f"libflite_cmu_us_{name}.so.1")
    flite.flite_init()
    register = voice[f"register_cmu_us_{name}"]
    register.restype, flite.flite_text_to_speech.restype = ctypes.c_void_p, ctypes.c_float
    handle, pool = ctypes.c_void_p(register(None)), ThreadPoolExecutor(threads)
    return lambda texts: float(
        sum(pool.map(lambda text: flite.flite_text_to_speech(text.encode(), handle, b"none"), texts))
    )


def main() -> None:
    threads, system, *arguments = sys.argv[1:]
    makers: dict[str, Callable[..., Speaker]] = {"torchtts": torchtts_speaker, "piper": piper_speaker}
    speak, texts = makers.get(system, flite_speaker)(int(threads), *arguments), sys.stdin.read().splitlines()

    def timed(part: list[str]) -> tuple[float, float]:
        start = time.perf_counter()
        return speak(part), time.perf_counter() - start

    timed(texts[:10])
    first = statistics.median(timed([text])[1] for text in texts[10:25])
    rounds = [timed(texts[25:][part::3]) for part in range(3)]
    print(json.dumps([statistics.median(audio / seconds for audio, seconds in rounds), 1000 * first]))


if __name__ == "__main__":
    main()
