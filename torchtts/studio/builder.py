"""The build's own process: python -m torchtts.studio.builder CORPUS VOICE LANGUAGE"""

import sys

from torchtts.building.build_voice import build_voice
from torchtts.studio.job import run_as_job

if __name__ == "__main__":
    corpus, output, language = sys.argv[1:]
    run_as_job(lambda: build_voice(corpus, output, language=language))
