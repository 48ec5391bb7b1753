"""Everything that a release has offered. Rows are only ever added here."""

import inspect
from operator import attrgetter

import pytest
import torch

import torchtts
from torchtts.cli.arguments import parser

# A callable's leading parameters, in order. Those after * may stand anywhere.
SIGNATURES = {
    "build_voice": "corpus output holdout * methods sample_rate lexicon device fresh",
    "Utterance": "text sentences",
    "Voice.load": "path device",
    "Voice.synthesize": "self text * options",
    "Voice.synthesize_batch": "self texts * options",
    "Voice.stream": "self text * options",
    "Voice.annotate": "self text * options",
    "Speech.save": "self path",
    "Speech.plot": "self",
    "nn.Aligner": "states dimensions mixtures",
    "nn.Aligner.forward": "self features",
    "nn.Aligner.align": "self features graphs wildcard_cost",
    "nn.Aligner.follow": "scores graphs wildcard_cost",
    "nn.Aligner.estimate": "self features states mixtures",
    "nn.HME": "inputs outputs groups experts",
    "nn.HME.forward": "self inputs feedback",
    "nn.Mixture": "log_weights means whitening",
    "nn.Mixture.log_prob": "self values",
    "nn.Mixture.variances": "self",
    "nn.PitchMarker": "hidden",
    "nn.PitchMarker.forward": "self wave",
    "nn.PitchMarker.signals": "wave",
    "nn.PitchMarker.spikes": "self fast slow",
    "nn.PitchMarker.views": "fast slow",
    "nn.SubbandFusion": "size sample_rate edges emphasis",
    "nn.SubbandFusion.forward": "self cycles weights",
    "nn.SubbandFusion.lags": "self cycles",
    "nn.TargetCost.forward": "self mixture candidates",
    "nn.TargetCost.unit_features": "units whitening",
    "functional.Graph": "models entries priors junctions finals",
    "functional.Graph.chain": "self models after prior",
    "functional.burg": "signal order",
    "functional.dtw": "cost rows columns",
    "functional.force_align": "scores lengths graphs",
    "functional.lpc_residual": "wave order size",
    "functional.mfcc": "wave sample_rate hop size count bands",
    "functional.overlap_add": "audio marks before after lengths",
    "functional.period_candidates": "wave sample_rate hop window",
    "functional.track_period": "periods strengths level lengths usual_period",
    "functional.viterbi": "local transition lengths",
}
SPEAKING = "--voice v --method hme --rate 2 --pitch -1 --sample-rate 8000 --device cpu --lexicon l --ssml"
COMMANDS = [
    f"say text -o out.wav --timings t.json --like r.wav {SPEAKING}",
    "say -f file --output -",
    "say --file file -o out.wav",
    "say --utterance u.json -o out.wav",
    f"batch file -o out --resume {SPEAKING}",
    f"annotate text -o out.json {SPEAKING}",
    "annotate -f file -o out.json",
    *(f"{name} {text} --lexicon l --ssml" for name in ("normalize", "phonemize") for text in ("", "text", "-f file")),
    "check corpus --json --guesses g --lexicon l",
    "build corpus -o v --holdout 10 --methods hme cluster --sample-rate 16000 --fresh --lexicon l --device cpu",
    "info",
    "info v",
    "evaluate v -o r.html --method hme --judges --download --device cpu",
    "align corpus -o out --method dtw --features pca --format lab --voice a --voice b --lexicon l --device cpu",
    "align corpus -o out --method hmm --features mfcc --format TextGrid",
    "pitchmark audio -o out --method group-delay --voice v --device cpu",
    "pitchmark audio -o out --method neural",
    "select-prompts file --minutes 1 --voice v --carriers",
    "serve --voice a --voice b --host localhost --port 1 --wyoming-port 2 --api-key k --device cpu",
    "studio folder --port 1 --no-browser",
    "studio folder --language de --whisper w",
    "talk --voice v --port 1 --no-browser --tablet",
    "talk --tablet 192.168.1.20",
]


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments_keep_their_names_and_places(name):
    ordered, _, keywords = (part.split() for part in SIGNATURES[name].partition("*"))
    parameters = inspect.signature(attrgetter(name)(torchtts)).parameters
    assert list(parameters)[: len(ordered)] == ordered and set(keywords) <= set(parameters)
    added = [parameter for own, parameter in parameters.items() if own not in (*ordered, *keywords)]
    assert all(parameter.default is not parameter.empty for parameter in added)


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_and_flags_are_accepted(command):
    assert parser().parse_args(command.split()).handler


def test_a_program_for_the_first_release_runs(voice, tmp_path):
    (tmp_path / "lexicon.txt").write_text("zork Z AO1 R K IY0")
    options = {"method": "hme", "rate": 1.1, "pitch": 1, "sample_rate": 8000, "lexicon": tmp_path / "lexicon.txt"}
    speech = voice.synthesize('Say <mark name="m"/>zork.', ssml=True, **options)
    assert (speech.sample_rate, speech.audio.dtype, voice.device.type) == (8000, torch.float32, "cpu")
    assert voice.synthesize("Hello.").sample_rate == voice.sample_rate
    assert voice.methods[0] == "hybrid" and len(voice.methods) == 7
    assert [(word.text, word.span) for word in speech.words] == [("say", (0, 3)), ("zork", (20, 24))]
    assert speech.phones[-1].text == "IY0" and speech.marks[0].start == speech.words[1].start
    source = speech.units[0].sources[0]
    assert source.recording and source.start < source.end and 0 < source.weight <= 1

    utterance = voice.annotate("Is it extra?")
    [sentence], word = utterance.sentences, utterance.words[-1]
    assert (sentence.tone, sentence.lead, sentence.marks, sentence.ends_paragraph) == ("yes-no", 0, [], False)
    assert sentence.phrases[-1][-1] is word and word.syllables == (("EH1", "K"), ("S", "T", "R", "AH0"))
    assert (word.punctuation, word.origin, word.boundary, word.style.rate) == ("?", "dictionary", "H-H%", 1)
    assert word.pos and word.head < 3 and word.accent in (0, 1, 2) and word.pause > 0
    assert issubclass(torchtts.Error, Exception) and issubclass(torchtts.SpeechWarning, UserWarning)


def test_routes(voice):
    from torchtts.server.batcher import Batcher
    from torchtts.server.openai_api import create_app

    paths = create_app(Batcher({"embedded": voice}), None).openapi()["paths"]
    routes = {(method, path) for path, methods in paths.items() for method in methods}
    assert routes >= {("post", "/v1/audio/speech"), ("get", "/v1/audio/voices"), ("get", "/health")}
