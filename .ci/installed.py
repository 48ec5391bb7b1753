"""Install the wheel (or the requirement given) into an empty environment, and use it read-only and offline."""

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LARGEST = 40e6
# Root ignores file modes, so writes to the installation and all connections are refused by an audit hook.
SEALED = """
import os, sys

def refuse(event, arguments):
    writes = event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR))
    if event in ("socket.connect", "socket.getaddrinfo") or (writes and str(arguments[0]).startswith(sys.prefix)):
        print("Refused:", event, arguments, file=sys.stderr)
        os._exit(1)

sys.addaudithook(refuse)
import torchtts

assert torchtts.__file__.startswith(sys.prefix)
texts = ["The baker opened her shop.", "We measured the garage twice.", "Good coffee costs $3 a cup."]
for number, (text, speech) in enumerate(zip(texts, torchtts.Voice.load().synthesize_batch(texts))):
    speech.save(f"corpus/{number}.wav")
    open(f"corpus/{number}.txt", "w").write(text)
assert torchtts.build_voice("corpus", "voice").synthesize("We opened the shop.").audio.std() > 0.02
print("The installed package speaks and builds.")
"""

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    if not (wanted := sys.argv[1:]):
        subprocess.run(
            [sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT], check=True, stdout=subprocess.DEVNULL
        )
        sizes = {path.name: path.stat().st_size for path in (folder / "dist").iterdir()}
        print(sizes)
        assert len(sizes) == 2 and max(sizes.values()) < LARGEST
        wanted = [str(path) for path in folder.glob("dist/*.whl")]
    venv.create(folder / "env")
    python = shutil.which("python", path=os.pathsep.join(str(folder / "env" / name) for name in ("bin", "Scripts")))
    assert python
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-compile", *wanted], check=True
    )
    environment = os.environ | {
        "TORCHTTS_CACHE": str(folder / "cache"),
        "PYTHONPYCACHEPREFIX": str(folder / "compiled"),
    }
    subprocess.run([python, "-c", SEALED], cwd=folder, env=environment, check=True)
