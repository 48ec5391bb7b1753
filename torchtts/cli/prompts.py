"""select-prompts."""

from argparse import Namespace

from torchtts._support.progress import tell
from torchtts.cli.text import read_input
from torchtts.corpus.prompts import LONGEST_PROMPT, Cover, Words, spoken_seconds
from torchtts.errors import Error
from torchtts.text.languages import corpus_frontend, frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.prompts import sentence_phones
from torchtts.voice.folder import VoiceFolder


def select_prompts(options: Namespace) -> None:
    if not options.minutes > 0:
        raise Error("--minutes must be more than 0.")
    text = read_input(options.file)
    recorded: list[Words] = []
    if options.voice:
        voice = VoiceFolder(options.voice)
        frontend = frontend_for(voice.manifest.language, voice.models)
        recorded = [[word.phones for word in take.sentence.words] for take in voice.takes if take.is_used]
    else:
        frontend = corpus_frontend(options.language, text.splitlines(), Lexicon(), options.phones)
    found = {line: words for line, words in sentence_phones(text, frontend) if spoken_seconds(words) <= LONGEST_PROMPT}
    if not found:
        raise Error(f"{options.file} has no {frontend.conventions.name} sentence short enough to record.")

    texts = list(found)
    sentences = [*found.values(), *recorded]
    seconds = [spoken_seconds(words) for words in sentences]
    already = range(len(found), len(sentences))
    cover = Cover.of(sentences, frontend.language.phone_set)
    chosen = cover.choose(seconds, 60 * options.minutes, already)
    covering = [*chosen, *already]
    carriers = frontend.carrier_phrases(sentences[index] for index in covering) if options.carriers else []

    print(*(texts[index] for index in chosen), *carriers, sep="\n")
    minutes = sum(seconds[index] for index in chosen) / 60
    tell(f"{len(chosen)} of {len(found)} sentences, about {minutes:.1f} minutes.")
    for level, (covered, total) in cover.coverage(covering).items():
        tell(f"{level}: {covered} of {total} ({covered / total:.0%})")
    if carriers:
        tell(f"Also {len(carriers)} carrier phrases.")
