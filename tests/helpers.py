import sys
from pathlib import Path

import pytest

from benchmarks.fixtures import RATE, contents, embedded_takes, serving, write_corpus

__all__ = ["RATE", "contents", "embedded_takes", "serving", "write_corpus"]

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the real recordings in ../shared")
TWO_RANKS = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2", "--rdzv-backend=c10d"]
TWO_RANKS += ["--rdzv-endpoint=127.0.0.1:0", "--local-addr=127.0.0.1"]
