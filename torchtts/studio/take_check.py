"""Judge a take as soon as it is made: its sound, and whether it says its prompt."""

from dataclasses import dataclass, field

from torch import Tensor

from torchtts.annotation.screening import departures, mean_alignment_cost
from torchtts.building.quick_alignment import align_quickly
from torchtts.corpus.audio import condition
from torchtts.data.utterance import Utterance
from torchtts.features.frames import RATE
from torchtts.studio import sound_check
from torchtts.studio.sound_check import Sound, take_faults
from torchtts.text.frontend import Frontend

_ADVICE = sound_check.ADVICE | {
    "wrong": "It does not sound like this sentence: read the words on the screen.",
    "slip": 'A word seems to be missing or changed near "{word}": read the sentence exactly as it stands.',
}
_COSTS = {"wrong": 100, "slip": 30, "cut": 20, "noise": 10, "clipped": 8, "quiet": 3}  # Of using such a take.

# Alignment costs, in nats a frame.
_FIRST_COST = 1.2  # What is expected before any take is good.
_LEAST_USUAL_COST = 0.5
_WRONG_MARGIN = 0.9  # Above the usual cost: another sentence.
_SLIP_MARGIN = 0.3  # Above the usual cost: a frame that counts towards a slip.

# A reply such as "Oh." fits badly even when it is right, so only its sound is checked.
_MOST_REPLY_PHONES = 10
_LONGEST_REPLY = 2.0  # Seconds.

_LEAST_LAST_PAUSE = 0.03  # Seconds.
_SLIP = 1.3  # Of `departures`.


@dataclass(frozen=True)
class Check:
    """What was found of one take of `text`.

    Attributes:
        seconds: of speech, without the silence around it.
        alignment_cost: how badly the speech fits the text, in nats a frame. It is 0 where that was not measured.
        faults: the worst first.
        word: where the speaker slipped.
        upload: a digest of what the page sent, by which a second sending is known.
        is_accepted: whether the user chose it, and so overruled its faults.
    """

    text: str
    seconds: float
    alignment_cost: float
    faults: list[str] = field(default_factory=list)
    word: str = ""
    upload: str = ""
    is_accepted: bool = False

    @property
    def advice(self) -> list[str]:
        return [_ADVICE[fault].format(word=self.word) for fault in self.faults]

    @property
    def cost(self) -> float:
        return 0 if self.is_accepted else sum(_COSTS[fault] for fault in self.faults)


def check_take(
    wave: Tensor, sample_rate: int, utterance: Utterance, frontend: Frontend, usual: float | None = None
) -> Check:
    """Check `wave` (samples,). `usual` is the alignment cost of the speaker's earlier good takes."""
    sound = Sound.of(wave, sample_rate)
    faults = take_faults(sound)
    phone_count = sum(len(word.phones) for word in utterance.words)
    if phone_count <= _MOST_REPLY_PHONES and sound.seconds <= _LONGEST_REPLY:
        return Check(utterance.text, sound.seconds, 0.0, faults)

    transcript = frontend.transcript(utterance)
    [alignment] = align_quickly([condition(wave, sample_rate, RATE)], [transcript], frontend)
    if alignment is None:
        return Check(utterance.text, sound.seconds, 0.0, ["wrong", *faults])
    cost = mean_alignment_cost(alignment)
    if "noise" in faults:  # Noise makes any words fit badly.
        return Check(utterance.text, sound.seconds, cost, faults)

    last_pause = alignment.edges[-1] - alignment.edges[-2]  # A key's click is loud too, but follows a pause.
    if "cut" not in faults and sound.ends_loud and last_pause < _LEAST_LAST_PAUSE:
        faults.append("cut")

    usual = max(usual or _FIRST_COST, _LEAST_USUAL_COST)
    if cost > usual + _WRONG_MARGIN:
        return Check(utterance.text, sound.seconds, cost, ["wrong", *faults])

    departure = departures(alignment, usual + _SLIP_MARGIN)
    if departure.max() > _SLIP and "cut" not in faults:
        words_so_far = alignment.words[: int(departure.argmax()) + 1]  # A pause's is negative.
        word = transcript.sentence.words[max(0, *words_so_far)]
        return Check(utterance.text, sound.seconds, cost, ["slip", *faults], word.text)
    return Check(utterance.text, sound.seconds, cost, faults)
