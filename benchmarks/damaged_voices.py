"""Speak with damaged copies of a voice: python -m benchmarks.damaged_voices VOICE [--copies 150]

Each copy has one fault in one file. It must give the very samples of the sound voice, or an error that names the file.
"""

import argparse
import os
import random
import re
import shutil
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import safetensors.torch
import torch

import torchtts

SAME = "spoke as the sound voice does"
REFUSED = "named the file"
_TEXT = "The quick baker sold his fresh bread, didn't he?"
_BLOCK = 4096  # Bytes in a block of a disk.


def flip_a_bit(data: bytes, chance: random.Random) -> bytes:
    place = chance.randrange(len(data))
    return _overwritten(data, place, bytes([data[place] ^ 1 << chance.randrange(8)]))


def zero_a_half(data: bytes, chance: random.Random) -> bytes:
    half = len(data) // 2
    return _overwritten(data, chance.choice([0, half // 2, half]), bytes(half))


def garble_a_block(data: bytes, chance: random.Random) -> bytes:
    return _overwritten(data, chance.randrange(len(data)), chance.randbytes(_BLOCK))


def cut_short(data: bytes, chance: random.Random) -> bytes:
    return data[: chance.randrange(len(data))]


def spoil_a_value(data: bytes, chance: random.Random) -> bytes:
    """A NaN or a wrong index in a file of tensors that stays well formed."""
    tensors = safetensors.torch.load(data)
    values = tensors[chance.choice(sorted(tensors))].view(-1)
    wrong = (
        torch.nan if values.is_floating_point() else 1 if values.dtype == torch.bool else torch.iinfo(values.dtype).max
    )
    values[chance.randrange(len(values))] = wrong
    return safetensors.torch.save(tensors)


def change_a_digit(data: bytes, chance: random.Random) -> bytes:
    digit = chance.choice(list(re.finditer(rb"[1-8]", data)))
    return _overwritten(data, digit.start(), b"9")


def _overwritten(data: bytes, place: int, new: bytes) -> bytes:
    return (data[:place] + new + data[place + len(new) :])[: len(data)]


Fault = Callable[[bytes, random.Random], bytes]
_OF_ANY_FILE: list[Fault] = [flip_a_bit, zero_a_half, garble_a_block, cut_short]
_BY_SUFFIX: dict[str, list[Fault]] = {".safetensors": [spoil_a_value], ".json": [change_a_digit]}


class Trial(NamedTuple):
    file: str
    fault: str
    outcome: str


def trials(voice: Path, copies: int, scratch: Path, seed: int = 0) -> Iterator[Trial]:
    """Every fault of every file in turn, at random places. Every other round's copies lack their cache."""
    chance = random.Random(seed)
    expected = _speech(voice)
    files = sorted(path for path in voice.rglob("*") if path.is_file() and path.name != "report.json")
    pairs = [(path, fault) for path in files for fault in _OF_ANY_FILE + _BY_SUFFIX.get(path.suffix, [])]
    chance.shuffle(pairs)
    for number in range(copies):
        path, fault = pairs[number % len(pairs)]
        name = path.relative_to(voice)
        copy = shutil.copytree(voice, scratch / str(number))
        (copy / name).write_bytes(fault(path.read_bytes(), chance))
        if number // len(pairs) % 2 and name.parts[0] != "cache":
            shutil.rmtree(copy / "cache", ignore_errors=True)
        yield Trial(name.as_posix(), fault.__name__, _outcome(copy, path.name, expected))
        shutil.rmtree(copy)


def _outcome(voice: Path, damaged: str, expected: torch.Tensor) -> str:
    try:
        return SAME if torch.equal(_speech(voice), expected) else "spoke wrongly"
    except torchtts.Error as error:
        return REFUSED if damaged in str(error) else "named another file"
    except Exception as error:
        return f"gave a traceback ({type(error).__name__})"


def _speech(path: Path) -> torch.Tensor:
    """With the default method, and with the one that has a table of its own."""
    with warnings.catch_warnings(action="ignore"):
        voice = torchtts.Voice.load(path)
        methods = [name for name in voice.methods if name in ("hybrid", "trajectory")]
        return torch.cat([voice.synthesize(_TEXT, method=name).audio for name in methods])


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("--copies", type=int, default=150)
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TORCHTTS_CACHE"] = str(Path(scratch, "cache"))
        results = list(trials(options.voice, options.copies, Path(scratch)))
    for trial in results:
        if trial.outcome not in (SAME, REFUSED):
            print(*trial, sep="\t")
    for outcome, count in Counter(trial.outcome for trial in results).most_common():
        print(f"{count} of {len(results)} {outcome}")


if __name__ == "__main__":
    main()
