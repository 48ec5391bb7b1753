"""The build's own process: python -m torchtts.studio.builder CORPUS VOICE LANGUAGE

It keeps naming its step on standard output. If the studio has gone, that write ends it.
"""

import sys
import warnings

from torchtts._support.progress import Progress, tell
from torchtts.building.build_voice import build_voice
from torchtts.errors import Error

STEP = "step: "


def report(progress: Progress) -> None:
    print(f"{STEP}{progress.step}", flush=True)


if __name__ == "__main__":
    corpus, output, language = sys.argv[1:]
    warnings.showwarning = lambda message, *_, **__: tell(str(message))
    try:
        build_voice(corpus, output, language=language, progress=report)
    except Error as error:
        sys.exit(str(error))
