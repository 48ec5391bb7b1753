"""Subtitles and transcripts give each spoken word once, and nothing that was not spoken."""

import pytest

from torchtts.io.subtitles import join_sentences, read_cues
from torchtts.io.transcripts import split_label, spoken_words


def srt(*captions):
    """Each caption lasts two seconds."""
    return "".join(
        f"{n + 1}\n00:00:{2 * n:02},000 --> 00:00:{2 * n + 2:02},000\n{caption}\n\n"
        for n, caption in enumerate(captions)
    )


def said(*captions):
    return [(cue.speaker, cue.text) for cue in read_cues(srt(*captions), "a.srt")]


def words(*captions):
    return " ".join(text for _, text in said(*captions))


@pytest.mark.parametrize(
    "written",
    [
        "[noise] The lamp went out.",
        "The lamp <unk> went out.",
        "The lamp went out (laughs).",
        "<i>(sighs)</i> The <b>lamp</b> went out.",
        "The lamp (clears throat) went *coughs* out.",
        "{breath} The lamp ++NOISE++ went [Lachen] out.",
        '{\\an8}<font color="#fff">The lamp went out.</font>',
    ],
)
def test_descriptions_and_styling_are_not_spoken(written):
    assert spoken_words(written) == words(written) == "The lamp went out."


@pytest.mark.parametrize(
    "written",
    ["The lamp (an old one) went out.", '"[T]he court erred."', "It is *very* dark.", "If 2 < 3 and 5 > 4, stop."],
)
def test_words_in_brackets_that_were_spoken_stay(written):
    assert spoken_words(written) == words(written) == written


@pytest.mark.parametrize(
    ("written", "speaker"),
    [("JOHN: Go.", "JOHN"), ("DR. LEE: Go.", "DR. LEE"), ("MAN 2: Go.", "MAN 2"), ("ZOË:\nGo.", "ZOË")],
)
def test_a_label_names_the_speaker(written, speaker):
    assert split_label(written) == (speaker, "Go.") and said(written) == [(speaker, "Go.")]


@pytest.mark.parametrize("written", ["WARNING: it is hot.", "HE SAID: GO.", "Remember: go.", "AT 10:30 we go."])
def test_other_colons_are_text(written):
    assert said(written, "Yes.", "No.")[0] == ("", written)


def test_a_meetings_transcript_labels_every_cue():
    assert said("Anna Lee: Hello.", "Ben: Hi.") == [("Anna Lee", "Hello."), ("Ben", "Hi.")]


def test_songs_and_sounds_over_two_lines_give_no_cue():
    assert said("♪ La la\nla la ♪", "[door\nslams]", "(in French)", "- (DOG GROWLS) Down!") == [("", "Down!")]


@pytest.mark.parametrize(
    "captions",
    [
        ("the lamp", "the lamp\nwent out", "went out\nat ten", "at ten\nlast night"),
        ("\nthe lamp", "the lamp\n ", "the lamp\nwent out", "went out\n ", "went out\nat ten last night"),
        ("the", "the lamp", "the lamp went out", "the lamp went out\nat", "at ten last night"),
        ("the lamp", "the lamp\nwent out", "the lamp\nwent out\nat ten", "went out\nat ten\nlast night"),
        ("<v A>the lamp", "<v A>the lamp\nwent out", "<v A>went out\nat ten last night"),
        ("the<00:00:01.000><c> lamp</c>", "the lamp\nwent<c> out</c>", "went out\nat ten last night"),
    ],
)
def test_rolling_captions_give_each_word_once(captions):
    assert words(*captions) == "the lamp went out at ten last night"


def test_a_line_that_is_really_repeated_stays():
    assert words("No.", "No.", "I will not.", "Go home.") == "No. No. I will not. Go home."


@pytest.mark.parametrize("between", ["\n", "</v> ", ""])
def test_two_voices_in_a_cue_each_get_their_own_words_and_time(between):
    cues = read_cues(srt(f"<v Anna>Is it far?{between}<v.loud Ben>Not at all"), "a.vtt")
    assert [(cue.speaker, cue.text, cue.start, cue.end) for cue in join_sentences(cues)] == [
        ("Anna", "Is it far?", 0, 1),
        ("Ben", "Not at all", 1, 2),
    ]


def test_a_caption_that_stays_up_ends_where_the_next_starts():
    text = "00:01.000 --> 00:06.000\nOne.\n\nNOTE checked\n\nsecond\n00:03.000 --> 00:08.000\nTwo.\n"
    assert [(cue.start, cue.end, cue.text) for cue in read_cues(text, "a.vtt")] == [(1, 3, "One."), (3, 8, "Two.")]
