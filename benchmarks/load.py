"""32 clients against `torchtts serve` on loopback, with bad requests among the good."""

import argparse
import asyncio
import io
import re
import subprocess
import time
from pathlib import Path

import numpy as np
import openai
import soundfile

import torchtts
from benchmarks.common import TORCHTTS, sentences

CLIENTS = 32


async def ask_all(url: str, texts: list[str], pid: int) -> tuple[dict[int, bytes], int, list[int]]:
    """The replies, the number of refusals, and the server's memory in MB as it goes."""
    replies, refusals, memory, waiting = dict[int, bytes](), 0, list[int](), iter(enumerate(texts))

    async def client() -> None:
        nonlocal refusals
        for index, text in waiting:
            if index % 20 == 0:
                try:
                    await api.audio.speech.create(
                        model="tts-1", voice="alloy", input="今天" if index % 40 else "a" * 50_000
                    )
                except openai.BadRequestError:
                    refusals += 1
            replies[index] = (
                await api.audio.speech.create(model="tts-1", voice="alloy", input=text, response_format="wav")
            ).content
            if (index + 1) % (len(texts) // 5) == 0:
                memory.append(int(Path(f"/proc/{pid}/statm").read_text().split()[1]) // 256)

    async with openai.AsyncOpenAI(base_url=url, api_key="none", max_retries=0) as api:
        await asyncio.gather(*(client() for _ in range(CLIENTS)))
    return replies, refusals, memory


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice")
    arguments.add_argument("--requests", type=int, default=2000)
    options = arguments.parse_args()
    texts, voice = sentences(options.requests), torchtts.Voice.load(options.voice)
    start = time.perf_counter()
    expected = voice.synthesize_batch(texts)
    in_batch = time.perf_counter() - start
    command = [*TORCHTTS, "serve", "--port", "0", *(["--voice", options.voice] if options.voice else [])]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = next(found[0] for line in server.stderr or () if (found := re.search(r"http://\S+", line)))
            start = time.perf_counter()
            replies, refusals, memory = asyncio.run(ask_all(url, texts, server.pid))
            served = time.perf_counter() - start
        finally:
            server.kill()
    waves = [soundfile.read(io.BytesIO(replies[index]))[0] for index in range(len(texts))]
    right = sum(
        len(wave) == len(s.audio) and np.allclose(wave, s.audio, atol=2e-4)
        for wave, s in zip(waves, expected, strict=True)
    )
    audio = sum(map(len, waves)) / voice.sample_rate
    print(f"{right} of {len(texts)} replies equal the batch's; {refusals} of {len(texts[::20])} bad ones were refused.")
    print(f"Served {audio / served:.0f} × real time, against {audio / in_batch:.0f} in a batch. Server MB: {memory}.")


if __name__ == "__main__":
    main()
