"""Numba loops that stand in, on a CPU, for the functions in `torchtts.functional` that are bound by memory or dispatch.

Loading them takes about a second, and compiling them, once, far longer. So a job has to ask for them:

    with kernels.enabled():  # A long job, which waits for them.
        ...

    with kernels.when_ready():  # A server, which must not wait.
        ...

To add one, write a loop under `signatures.kernel`, list its module in `catalogue.py`, and call it from the function:

    if compiled := kernels.for_tensors(wave, window):
        return compiled.spectra.cut_frames(wave, starts, window)
"""

from torchtts.kernels.calling import LANES
from torchtts.kernels.choice import LONG_TEXT, enabled, for_tensors, when_ready
from torchtts.kernels.loading import load, load_in_background

__all__ = ["LANES", "LONG_TEXT", "enabled", "for_tensors", "load", "load_in_background", "when_ready"]
