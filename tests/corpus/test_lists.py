"""A list's columns are chosen by what is in them, and never misread in silence."""

import pytest

from torchtts import Error
from torchtts.cli.batch_file import read_batch
from torchtts.corpus.layouts import read_corpus

TEXTS = {"a01": "The lamp went out.", "a02": "Yes, she said; come in.", "a03": "Who is there?"}
IPA = ["ðə lˈæmp wɛnt ˈaʊt ænd mɔːɹ.", "jˈɛs, ʃiː sˈɛd; kˈʌm ˈɪn.", "hˈuː ɪz ðˈɛɹ?"]
ARPABET = ["DH AH0 L AE1 M P W EH1 N T AW1 T", "Y EH1 S SH IY1 S EH1 D K AH1 M", "HH UW1 IH1 Z DH EH1 R AH0 N"]


def rows(form, extra=("", "", "")):
    return "".join(form.format(id=name, text=text, x=x) + "\n" for (name, text), x in zip(TEXTS.items(), extra))  # noqa: B905


def corpus_of(folder, content, name="metadata.csv", **options):
    for key in TEXTS:
        (folder / f"{key}.wav").touch()
    (folder / name).write_text(content, "utf-8")
    return read_corpus(folder, **options)


def texts(corpus):
    return {recording.id: recording.text for recording in corpus.recordings}


def batch(content, name="lines.txt", columns=None):
    return {line.id: line.text for line in read_batch(content, name, columns)}


@pytest.mark.parametrize("extra", [(47, 23, 13), (0, 0, 0), ["anna"] * 3, ["Anna Maria Lindqvist"] * 3, IPA, ARPABET])
@pytest.mark.parametrize(("form", "column"), [("{id}|{text}|{x}", 2), ("{id}|{x}|{text}", 3)])
def test_the_column_of_sentences_is_taken_and_named(tmp_path, capsys, extra, form, column):
    assert texts(corpus_of(tmp_path, rows(form, extra))) == TEXTS
    assert f"text from column {column}" in capsys.readouterr().err
    assert batch(rows(form, extra)) == TEXTS
    assert f"text from column {column}" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("lines.tsv", rows("{id}\t{text}")),
        ("lines.txt", rows("{id}\t{text}")),
        ("lines.csv", rows('{id},"{text}"')),
        ("lines.csv", rows("{id},{text}")),
        ("lines.csv", rows('{id};"{text}"')),
        ("lines.csv", "Prompts for May,\n,\nText,ID\n" + rows('"{text}",{id}')),
        ("lines.txt", "id|text\n" + rows("{id}|{text}")),
        ("lines.txt", rows("{id}.wav|{text}")),
        ("lines.jsonl", rows('{{"id": "{id}", "text": "{text}"}}')),
    ],
)
def test_a_batch_file_in_any_form(name, content):
    assert batch(content, name) == TEXTS


def test_plain_lines_keep_their_commas_and_are_named_by_number():
    lines = ["Well, no.", "", "Yes, 3,000 of them.", "First, this."]
    assert batch("\n".join(lines)) == {"1": lines[0], "3": lines[2], "4": lines[3]}


def test_the_ids_are_the_column_that_names_files(tmp_path):
    assert texts(corpus_of(tmp_path, "speaker_id,file,text\n" + rows('7,{id}.wav,"{text}"'), "sheet.csv")) == TEXTS


def test_a_spelled_out_third_column_wins(tmp_path):
    content = "a01|It cost $2.|It cost two dollars.\na02|No change.|No change.\n"
    assert texts(corpus_of(tmp_path, content))["a01"] == "It cost two dollars."


@pytest.mark.parametrize("columns", [["id=1", "text=3"], ["id", "notes", "text"], ["1", "3"]])
def test_two_columns_of_sentences_are_refused_until_one_is_chosen(tmp_path, columns):
    content = rows("{id}|{x}|{text}", ["Die Lampe ging aus.", "Ja, sagte sie, herein.", "Wer ist da?"])
    with pytest.raises(Error, match="two columns could be the text.*--columns"):
        corpus_of(tmp_path, content)
    assert texts(corpus_of(tmp_path, content, columns=columns)) == batch(content, columns=columns) == TEXTS


def test_columns_that_do_not_fit_are_refused(tmp_path):
    with pytest.raises(Error, match="has 2 columns"):
        corpus_of(tmp_path, rows("{id}|{text}"), columns=["id=1", "text=5"])


def test_a_list_of_phones_alone_is_refused(tmp_path):
    with pytest.raises(Error, match="no column of sentences"):
        corpus_of(tmp_path, rows("{id}|{x}", IPA))


@pytest.mark.parametrize("form", ["{id}|{x}|{text}", "{id}|{text}|{x}"])
def test_speakers_are_listed_with_their_minutes_and_never_mixed_unasked(corpus, form):
    (corpus / "metadata.csv").write_text(rows(form, ["anna", "ben", "anna"]))
    with pytest.raises(Error, match=r"(?s)--speaker.*anna: 0\.[12] minutes in 2 recordings.*ben: 0\.\d minutes"):
        read_corpus(corpus)
    assert list(texts(read_corpus(corpus, speaker="Anna"))) == ["a01", "a03"]
    assert texts(read_corpus(corpus, speaker="all")).items() >= TEXTS.items()
    with pytest.raises(Error, match='no speaker "cleo"'):
        read_corpus(corpus, speaker="cleo")


def test_speakers_by_number_are_not_mixed(tmp_path):
    content = "".join(f"a{n:02}|{n % 2}|{text}\n" for n, text in enumerate([*TEXTS.values()] * 2, 1))
    with pytest.raises(Error, match="has 2 speakers"):
        corpus_of(tmp_path, content)


def test_a_speaker_in_another_spelling_is_the_same(tmp_path):
    assert (
        texts(corpus_of(tmp_path, "file|speaker|text\n" + rows("{id}|{x}|{text}", ["Zoë", "zoe\u0308", "ZOË"])))
        == TEXTS
    )


def test_json_below_a_stray_line_is_not_spoken_as_text():
    with pytest.raises(Error, match="line 1: not valid JSON"):
        batch("// exported today\n" + rows('{{"id": "{id}", "text": "{text}"}}'))


@pytest.mark.parametrize(
    "remarks",
    [
        ["good", "noisy", "good"],
        ["OK", "Redo", "OK"],
        ["door slams", "dog barks", "door slams"],
        ["", "too quiet", ""],
        ["a lorry passed in the middle", "the window was open", "she was tired by then"],
    ],
)
def test_remarks_are_neither_speakers_nor_text(tmp_path, remarks):
    content = rows("{id}|{text}|{x}", remarks).replace("|\n", "\n")
    assert texts(corpus_of(tmp_path, content)) == batch(content) == TEXTS


def test_what_surrounds_a_corpus_list_is_skipped_by_name(tmp_path):
    corpus = corpus_of(tmp_path, "```\n# Exported: today\n" + rows("{id}|{text}") + "Total|3\n```\n")
    assert texts(corpus) == TEXTS and list(corpus.listed) == list(TEXTS)
    assert [name.removeprefix("metadata.csv, line ") for name in corpus.skipped] == ["1", "2", "6", "7"]
