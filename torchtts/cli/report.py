"""info and evaluate."""

import json
from argparse import Namespace

from torchtts.corpus.check import coverage
from torchtts.data.utterance import Utterance
from torchtts.errors import Error
from torchtts.evaluation import held_out
from torchtts.evaluation.report import report_page
from torchtts.io.files import write_text
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.library import DEFAULT_NAME, find_voice
from torchtts.voice.voice import Voice


def info(options: Namespace) -> None:
    stored = VoiceFolder(options.voice or find_voice(DEFAULT_NAME))
    manifest, used = stored.manifest, [take for take in stored.takes if take.is_used]
    covered = coverage([Utterance("", [take.sentence for take in used])], manifest.language.phone_set)
    minutes = sum(take.samples for take in used) / manifest.sample_rate / 60
    held = sum(take.held_out for take in stored.takes)
    licence = " ".join(manifest.about.get("licence", "not stated").split())
    rows = {
        "speaker": manifest.about.get("speaker", "not stated"),
        "source": manifest.about.get("source", "not stated"),
        "licence": licence if len(licence) < 400 else f"{licence[:300]} ... (all of it is in voice.json)",
        "format": stored.stored_format,
        "size": f"{sum(manifest.files.values()) / 1e6:.1f} MB without its cache",
        "recordings": f"{len(used)} used, {held} held out, {len(stored.takes) - len(used) - held} left out",
        "length": f"{minutes:.1f} minutes at {manifest.sample_rate} Hz",
        "pitch": f"{manifest.median_f0:.0f} Hz",
        "methods": " ".join(manifest.methods),
        "coverage": f"{covered['diphones']} diphones; missing phones: {' '.join(covered['missing_phones']) or 'none'}",
    }
    for name, value in rows.items():
        print(f"{name:<11}{''.join(char for char in str(value) if char.isprintable())}")


def evaluate(options: Namespace) -> None:
    if options.output and options.output.suffix.lower() not in (".html", ".json"):
        raise Error(f"{options.output}: a report can be written as .html or .json.")
    voice = Voice.load(options.voice or DEFAULT_NAME, options.device)
    rows = held_out.evaluate(voice, options.method, judges=options.judges, download=options.download)
    result = json.dumps(held_out.summary(rows))
    if options.output:
        is_page = options.output.suffix.lower() == ".html"
        write_text(
            options.output,
            report_page(f"{voice.folder.path.name}, {options.method}", rows) if is_page else f"{result}\n",
        )
    print(result)
