"""Piper's public voices, from huggingface.co."""

import json
from pathlib import Path
from typing import Any


def piper_files(name: str) -> list[str]:
    """The model and the configuration of a voice such as en_US-ljspeech-medium."""
    from huggingface_hub import hf_hub_download

    locale, speaker, quality = name.split("-")
    stem = f"{locale[:2]}/{locale}/{speaker}/{quality}/{name}.onnx"
    return [hf_hub_download("rhasspy/piper-voices", file) for file in (stem, f"{stem}.json")]


def load_piper(name: str, threads: int) -> Any:
    import onnxruntime
    from piper import PiperConfig, PiperVoice

    model, config = piper_files(name)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = threads
    options.inter_op_num_threads = threads
    session = onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
    return PiperVoice(session=session, config=PiperConfig.from_dict(json.loads(Path(config).read_text("utf-8"))))
