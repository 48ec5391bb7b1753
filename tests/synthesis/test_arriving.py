"""Text that arrives in bits is spoken as the whole is, and as soon as it can be."""

import asyncio
import threading
from contextlib import aclosing

import pytest
import torch

from torchtts import Error, Speech, SpeechWarning
from torchtts.synthesis import asynchronous
from torchtts.synthesis.synthesizer import Synthesizer

TEXT = 'Come at 3 p.m. today.\n\n"Why?" asked Dr. Lee. It costs $4.50.'


def bits(text, size=3):
    return [text[start : start + size] for start in range(0, len(text), size)]


async def arriving(items):
    for item in items:
        await asyncio.sleep(0)
        yield item


def collect(speeches):
    async def every():
        return [speech async for speech in speeches]

    return asyncio.run(every())


def words(speeches):
    return [word.text for speech in speeches for word in speech.words]


@pytest.fixture(scope="module")
def whole(voice):
    return Speech.join(voice.stream(TEXT))


@pytest.mark.parametrize("way", ["stream", "astream", "astream of a list"])
def test_bits_give_the_audio_times_and_spans_of_the_whole(voice, whole, way, monkeypatch):
    monkeypatch.setattr(asynchronous, "_PATIENCE", 60)
    if way == "stream":
        parts = list(voice.stream(iter(bits(TEXT))))
    else:
        parts = collect(voice.astream(arriving(bits(TEXT)) if way == "astream" else bits(TEXT)))
    found = [word for part in parts for word in part.words]
    assert [(word.text, word.span) for word in found] == [(word.text, word.span) for word in whole.words]
    assert [word.start for word in found] == pytest.approx([word.start for word in whole.words])
    assert torch.allclose(torch.cat([part.audio for part in parts]), whole.audio, atol=1e-4)


def test_a_sentence_is_spoken_once_the_next_has_begun(voice):
    source = iter(["Go ", "now. ", "Then ", "come ", "back."])
    assert words([next(voice.stream(source))]) == ["go", "now"] and next(source) == "come "


def test_ssml_in_bits_is_one_document(voice):
    assert words(voice.stream(bits("<speak>Go. <sub alias='now'>x</sub></speak>"), ssml=True)) == ["go", "now"]


@pytest.mark.parametrize("text", ["今天\n\nGo on now.", "Go on now.\n\n今天"])
def test_what_cannot_be_spoken_is_a_warning_among_other_text(voice, text):
    with pytest.warns(SpeechWarning, match="今天"):
        assert words(voice.stream(bits(text))) == ["go", "on", "now"]


@pytest.mark.parametrize(("text", "message"), [(["今", "天"], "今天"), (["Go", None], "NoneType"), (b"Go", "bytes")])
def test_wrong_bits_are_refused(voice, text, message):
    with pytest.raises(Error, match=message):
        list(voice.stream(text))


def test_no_bits_give_no_speech(voice):
    assert not words(voice.stream([])) and not words(collect(voice.astream(arriving(["", " "]))))


def test_a_source_that_waits_has_its_finished_sentence_spoken_off_the_loop(voice, monkeypatch):
    monkeypatch.setattr(asynchronous, "_PATIENCE", 0.01)
    threads = set()
    pieces = Synthesizer.pieces
    monkeypatch.setattr(Synthesizer, "pieces", lambda *given: threads.add(threading.current_thread()) or pieces(*given))

    async def converse():
        heard = asyncio.Event()

        async def source():
            yield "Go now."
            await heard.wait()
            yield " Ask Dr."
            await asyncio.sleep(0.1)
            yield " Lee."

        spoken = []
        async for speech in voice.astream(source()):
            spoken.append(words([speech]))
            heard.set()
        return spoken

    assert asyncio.run(asyncio.wait_for(converse(), 200)) == [["go", "now"], ["ask", "doctor", "lee"]]
    assert threads and threading.current_thread() not in threads


def test_an_error_of_the_source_reaches_the_caller(voice):
    async def source():
        yield "Go"
        raise ConnectionError("lost")

    with pytest.raises(ConnectionError, match="lost"):
        collect(voice.astream(source()))


@pytest.mark.parametrize("ending", ["cancel", "close", "break"])
def test_stopping_ends_the_source_and_leaves_no_task(voice, ending, caplog):
    async def run():
        heard = asyncio.Event()
        source_ended = asyncio.Event()

        async def source():
            try:
                yield "Go now. Then "
                await asyncio.Event().wait()
            finally:
                source_ended.set()

        async def listen():
            if ending == "break":
                async for _ in voice.astream(source()):
                    return heard.set()
            async with aclosing(voice.astream(source())) as speeches:
                async for _ in speeches:
                    heard.set()
                    if ending == "close":
                        return

        task = asyncio.create_task(listen())
        await heard.wait()
        if ending == "cancel":
            task.cancel()
        await asyncio.wait([task])
        await asyncio.wait_for(source_ended.wait(), 60)
        await asyncio.sleep(0.05)
        assert task.cancelled() == (ending == "cancel") and len(asyncio.all_tasks()) == 1

    asyncio.run(run())
    assert not caplog.records
