import asyncio
import base64
import io
import json
import time
import warnings
import wave as wave_file
from urllib.parse import urlencode

import av
import httpx
import numpy as np
import openai
import pytest
import soundfile
from fastapi.testclient import TestClient
from speak2mary import MaryTTS
from wyoming.audio import AudioChunk
from wyoming.client import AsyncTcpClient
from wyoming.info import Describe, Info
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStart, SynthesizeStop, SynthesizeVoice

from benchmarks.hang_ups import hang_up_often, requests
from tests.helpers import serving
from tests.server.in_process import served
from torchtts import Error, SpeechWarning
from torchtts.server import batcher as batching
from torchtts.server import jobs, limits
from torchtts.server.app import create_app

SHORT = "Hello there."
LONG = "The tide is out. Boats lie on the sand. Gulls walk among them."
SSML = '<speak>Stir well.<break time="900ms"/><mark name="m"/>Then pour it.</speak>'
ORIGIN = "http://localhost:3000"
PROXY = "speech.invalid"
KEY = {"Authorization": "Bearer secret"}


@pytest.fixture(scope="module")
def ports(voice, tmp_path_factory):
    lexicon = tmp_path_factory.mktemp("served") / "lexicon.txt"
    lexicon.write_text("zorp = hello there\n")
    options = ["--api-key", "secret", "--allow-origin", f"{ORIGIN}/", "--allow-host", PROXY, "--lexicon", lexicon]
    with serving("serve", "--wyoming-port", 0, *options) as (_, found):
        yield found


@pytest.fixture
def client(ports):
    with openai.OpenAI(base_url=f"http://127.0.0.1:{ports['http']}/v1", api_key="secret", max_retries=0) as opened:
        yield opened


@pytest.fixture
def web(ports):
    with httpx.Client(base_url=f"http://127.0.0.1:{ports['http']}", headers=KEY, timeout=60) as opened:
        yield opened


def assert_same(data, speech):
    np.testing.assert_allclose(np.frombuffer(data, "<i2") / 32767, speech.audio, atol=2e-4)


@pytest.mark.parametrize("kind", ["mp3", "opus", "flac", "wav"])
@pytest.mark.parametrize("text", [SHORT, LONG])
def test_formats(client, voice, kind, text):
    wave, rate = soundfile.read(
        io.BytesIO(client.audio.speech.create(model="tts-1", voice="alloy", input=text, response_format=kind).content)
    )
    expected = voice.synthesize(text).audio
    assert len(wave) / rate == pytest.approx(len(expected) / voice.sample_rate, abs=0.2)
    assert wave.std() == pytest.approx(expected.std().item(), rel=0.15)


def test_streamed_pcm_is_24_khz_at_the_asked_speed(client, voice):
    with client.audio.speech.with_streaming_response.create(
        model="tts-1", voice="embedded", input=LONG, response_format="pcm", speed=1.5
    ) as reply:
        assert_same(b"".join(reply.iter_bytes()), voice.synthesize(LONG, rate=1.5, sample_rate=24_000))


def test_events(client, voice):
    reply = client.audio.speech.create(
        model="cluster", voice="nova", input=LONG, response_format="pcm", stream_format="sse"
    )
    *deltas, done = (json.loads(line[6:]) for line in reply.text.split("\n\n")[:-1])
    assert done["type"] == "speech.audio.done" and len(deltas) > 1
    assert done["usage"] == {"input_tokens": len(LONG), "output_tokens": 0, "total_tokens": len(LONG)}
    assert_same(
        b"".join(base64.b64decode(delta["audio"]) for delta in deltas),
        voice.synthesize(LONG, method="cluster", sample_rate=24_000),
    )


@pytest.mark.parametrize(
    ("change", "status", "message"),
    [
        ({"voice": "nobody"}, 400, "embedded"),
        ({"speed": 6}, 400, "speed"),
        ({"response_format": "wma"}, 400, "mp3"),
        ({"input": "<speak>a<b></speak>"}, 400, "column"),
        ({"input": "<speak>" + '<break time="60s"/>' * 11 + "</speak>"}, 400, "breaks"),
        ({"input": "今天"}, 400, "今天"),
        ({"input": "a" * 30_000}, 400, "20000"),
    ],
)
def test_refusals_have_openais_shape(client, change, status, message):
    with pytest.raises(openai.APIStatusError) as caught:
        client.audio.speech.create(**{"model": "tts-1", "voice": "alloy", "input": SHORT} | change)
    assert (caught.value.status_code, caught.value.type) == (
        status,
        "invalid_request_error",
    )
    assert message in caught.value.body["message"]


@pytest.mark.parametrize("text", [SHORT, LONG])
def test_aac(client, voice, text):
    data = client.audio.speech.create(model="tts-1", voice="alloy", input=text, response_format="aac").content
    with av.open(io.BytesIO(data)) as file:
        seconds = sum(frame.samples / frame.sample_rate for frame in file.decode(audio=0))
    assert seconds == pytest.approx(voice.synthesize(text).duration, abs=0.2)


def test_the_lists_as_openai_and_open_webui_read_them(client, voice):
    assert [model.id for model in client.models.list()] == voice.methods
    assert client.models.retrieve("hybrid").owned_by == "torchtts"
    assert [model["id"] for model in client.get("/audio/models", cast_to=object)["models"]] == voice.methods
    assert [row["name"] for row in client.get("/audio/voices", cast_to=object)["voices"]] == ["embedded"]


def test_ssml_and_timings(client, voice):
    expected = voice.synthesize(SSML, ssml=True, sample_rate=24_000)
    asked = {"model": "tts-1", "voice": "alloy", "input": SSML, "response_format": "pcm"}
    assert_same(client.audio.speech.create(**asked).content, expected)
    reply = client.post("/audio/speech/timings", body=asked, cast_to=object)
    assert_same(base64.b64decode(reply["audio"]), expected)
    assert [word["start"] for word in reply["words"]] == pytest.approx([w.start for w in expected.words], abs=1e-3)
    assert SSML[slice(*reply["words"][-2]["span"])] == "pour" and reply["marks"][0]["text"] == "m"


def test_only_allowed_origins_get_leave(client, voice):
    def allowed(web, origin):
        asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
        reply = web.options("/v1/audio/speech", headers={"Origin": origin, **asking})
        return reply.headers.get("access-control-allow-origin")

    with httpx.Client(base_url=str(client.base_url.join("/"))) as web:
        assert (allowed(web, ORIGIN), allowed(web, "http://localhost:3001")) == (ORIGIN, None)
    assert allowed(TestClient(create_app(batching.Batcher({"embedded": voice}))), ORIGIN) is None


def test_marytts(client, voice):
    asked = {"INPUT_TEXT": LONG, "INPUT_TYPE": "TEXT", "OUTPUT_TYPE": "AUDIO", "AUDIO": "WAVE_FILE", "LOCALE": "en_US"}
    faster = {"VOICE": "cmu-slt-hsmm", "effect_Rate_selected": "on", "effect_Rate_parameters": "durScale:0.5;"}
    with httpx.Client(base_url=str(client.base_url.join("/")), headers=KEY, timeout=60) as web:
        assert web.get("/voices").text.split()[:2] == ["embedded", "en_US"] and web.get("/locales").text == "en_US\n"
        replies = {1: web.get("/process", params=asked), 2: web.post("/process", content=urlencode(asked | faster))}
        assert "SSML" in web.get("/process", params=asked | {"INPUT_TYPE": "RAWMARYXML"}).text
        assert web.get("/process", params=asked, headers={"Authorization": ""}).status_code == 401
    for rate, reply in replies.items():
        with wave_file.open(io.BytesIO(reply.content)) as file:
            assert 2 * file.getnframes() == len(reply.content) - 44
            assert_same(file.readframes(file.getnframes()), voice.synthesize(LONG, rate=rate))


def test_the_marytts_client_of_home_assistant(voice):
    async def ask():
        async with served(batching.Batcher({"embedded": voice})) as ports:
            clients = [MaryTTS("127.0.0.1", ports["http"], codec) for codec in MaryTTS.supported_codecs()]
            return [await asyncio.to_thread(client.speak, SHORT) for client in clients]

    for reply in asyncio.run(ask()):
        assert_same(soundfile.read(io.BytesIO(reply), dtype="int16")[0].tobytes(), voice.synthesize(SHORT))


@pytest.mark.parametrize("name", ["ac-irina-hsmm", "bits3", "stts_sv_nst-hsmm", "marylux", "DFKI-Spike", "my-own-hsmm"])
def test_marytts_voice_names_give_the_default(voice, name):
    assert batching.Batcher({"embedded": voice}).voice(name) is voice


def test_ssml_switches_only_among_the_served_voices(voice):
    async def speak(name):
        ssml = f'<speak><voice name="{name}">No.</voice></speak>'
        return [speech async for speech, _ in batching.Batcher({"anna": voice}).speak(voice, ssml, ssml=True)]

    with warnings.catch_warnings(action="error", category=SpeechWarning):
        assert asyncio.run(speak("Anna"))
    with pytest.warns(SpeechWarning, match="stays the same"):
        asyncio.run(speak("embedded"))  # One of the user's named voices, but not served by that name.


def test_the_whole_ranges_of_speeds(web):
    def openai_size(speed):
        return len(web.post("/v1/audio/speech", json={"input": LONG, "speed": speed, "response_format": "wav"}).content)

    def mary_size(scale):
        effect = {"effect_Rate_selected": "on", "effect_Rate_parameters": f"durScale:{scale};"}
        return len(web.get("/process", params={"INPUT_TEXT": LONG, **effect}).content)

    usual = openai_size(1)
    assert [openai_size(0.25) / usual, openai_size(4) / usual] == pytest.approx([4, 0.25], rel=0.15)
    assert mary_size("3.0") / usual == pytest.approx(3, rel=0.15)
    assert 0.1 <= mary_size("0.1") / usual < 0.16  # Every phone keeps a pitch cycle.
    assert (mary_size(0), mary_size(50)) == (mary_size("0.1"), mary_size("3."))


def test_the_lexicon_is_used(web, ports, voice):
    assert_same(web.get("/process", params={"INPUT_TEXT": "Zorp."}).content[44:], voice.synthesize(SHORT))
    assert_same(audio_of(converse(ports, [Synthesize("Zorp.")], "audio-stop")), voice.synthesize(SHORT))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "elsewhere.invalid"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Origin": "http://localhost:3001"}, 403),
        ({"Host": PROXY}, 200),
        ({"Origin": ORIGIN}, 200),
    ],
)
def test_foreign_names_and_sites_are_refused(web, headers, status):
    reply = web.get("/process", params={"INPUT_TEXT": "No."}, headers=headers)
    assert reply.status_code == status
    assert status == 200 or "--allow-host" in reply.json()["error"]["message"]


def test_a_long_whole_reply_has_its_times_from_its_start(web, voice):
    text = f"{LONG} " * 20
    reply = web.post("/v1/audio/speech/timings", json={"input": text, "response_format": "wav"}).json()
    expected = voice.synthesize(text)
    assert_same(base64.b64decode(reply["audio"])[44:], expected)
    assert reply["duration"] == expected.duration and reply["marks"] == []
    assert [word["end"] for word in reply["words"]] == pytest.approx([word.end for word in expected.words], abs=1e-3)


def test_hours_of_speech_are_refused_where_they_cannot_be_streamed(web):
    reply = web.post("/v1/audio/speech/timings", json={"input": "7 " * 9000, "speed": 0.25})
    assert reply.status_code == 400 and "hours" in reply.json()["error"]["message"]


@pytest.mark.parametrize(("speed", "active", "longest"), [(0.25, 1, 45), (1, 128, 5)])
def test_stretches_stay_short_in_slow_speech_and_shrink_in_a_crowd(voice, speed, active, longest):
    drafts = batching._read(voice.synthesizer(), f"{LONG} " * 30, speed)
    lengths = [sum(map(limits.estimated_seconds, group)) for group, _ in limits.stretches_of(drafts, lambda: active)]
    assert len(lengths) > 10 and max(lengths) < longest


@pytest.mark.parametrize("kind", ["aac", "mp3", "opus", "flac"])
def test_a_text_with_nothing_to_say_gives_a_file_that_opens(web, kind):
    data = web.post("/v1/audio/speech", json={"input": ";; --", "response_format": kind}).content
    with av.open(io.BytesIO(data)) as file:
        assert sum(frame.samples / frame.sample_rate for frame in file.decode(audio=0)) < 0.2


@pytest.mark.parametrize("kind", ["WAVE_FILE", "AIFF_FILE", "AU_FILE"])
def test_an_empty_text_gives_marytts_clients_a_file_that_opens(web, kind):
    with av.open(io.BytesIO(web.get("/process", params={"INPUT_TEXT": "", "AUDIO": kind}).content)) as file:
        assert sum(frame.samples / frame.sample_rate for frame in file.decode(audio=0)) < 0.2


def test_hang_ups_at_random_moments_on_every_route_and_format(web, ports, voice):
    asyncio.run(hang_up_often(ports, 2 * len(requests("")), seed=0, key="secret"))
    assert_idle(web)
    assert_same(web.get("/process", params={"INPUT_TEXT": SHORT}).content[44:], voice.synthesize(SHORT))


def assert_idle(web):
    for _ in range(100):
        if not (active := web.get("/health").json()["active"]):
            break
        time.sleep(0.1)
    assert not active


def test_the_key_guards_all_but_health(client):
    with pytest.raises(openai.AuthenticationError):
        client.with_options(api_key="wrong").audio.speech.create(model="tts-1", voice="alloy", input=SHORT)
    assert client.get("/audio/voices", cast_to=object)["voices"][0]["id"] == "embedded"
    assert httpx.get(str(client.base_url.join("/health"))).json()["status"] == "ok"


def test_a_client_that_hangs_up_frees_its_place(client, web):
    with client.audio.speech.with_streaming_response.create(
        model="tts-1", voice="alloy", input=f"{LONG} " * 300, response_format="pcm"
    ) as reply:
        chunks = reply.iter_bytes()  # Dropping it would hang up.
        next(chunks)
        assert httpx.get(str(client.base_url.join("/health"))).json()["active"] == 1
    assert_idle(web)


def test_requests_that_arrive_together_share_a_batch_and_the_rest_are_refused(voice, monkeypatch):
    monkeypatch.setattr(batching, "MOST_REQUESTS", 3)
    batcher = batching.Batcher({"embedded": voice})

    async def ask(text, rate):
        return [speech.audio async for speech, _ in batcher.speak(voice, text, rate)][0]

    async def together():
        return await asyncio.gather(
            *(ask(text, rate) for text, rate in [(SHORT, 1), ("今天", 1), ("No.", 2), ("Yes.", 1), ("Late.", 1)]),
            return_exceptions=True,
        )

    _, foreign, fast, _, late = asyncio.run(together())
    assert batcher.queue.batches == 1 and type(foreign) is Error and type(late) is batching.Busy and batcher.active == 0
    assert len(fast) == len(voice.synthesize("No.", rate=2).audio)


def converse(ports, events, last):
    async def run():
        async with AsyncTcpClient("127.0.0.1", ports["tcp"]) as client:
            for event in events:
                await client.write_event(event.event())
            replies = [await client.read_event()]
            while replies[-1].type != last:
                replies.append(await client.read_event())
            return replies

    return asyncio.run(asyncio.wait_for(run(), 60))


def audio_of(replies):
    return b"".join(AudioChunk.from_event(reply).audio for reply in replies if reply.type == "audio-chunk")


def test_wyoming_describes_and_speaks(ports, voice):
    [program] = Info.from_event(converse(ports, [Describe()], "info")[0]).tts
    assert program.supports_synthesize_streaming and program.voices[0].name == "embedded"
    replies = converse(ports, [Synthesize(LONG, SynthesizeVoice("embedded"))], "audio-stop")
    assert replies[0].data["rate"] == voice.sample_rate
    assert_same(audio_of(replies), voice.synthesize(LONG))
    assert "nobody" in converse(ports, [Synthesize(SHORT, SynthesizeVoice("nobody"))], "error")[0].data["text"]


def test_wyoming_speaks_streamed_text_once_and_before_it_ends(ports, voice):
    chunks = [SynthesizeStart(), *(SynthesizeChunk(LONG[start : start + 7]) for start in range(0, len(LONG), 7))]
    assert audio_of(converse(ports, chunks, "audio-chunk"))
    assert_same(
        audio_of(converse(ports, [*chunks, Synthesize(LONG), SynthesizeStop()], "synthesize-stopped")),
        voice.synthesize(LONG),
    )


def test_wyoming_takes_ssml_whole_and_streamed(ports, voice):
    expected = voice.synthesize(SSML, ssml=True)
    assert_same(audio_of(converse(ports, [Synthesize(SSML, text_format="ssml")], "audio-stop")), expected)
    events = [SynthesizeStart(text_format="ssml"), SynthesizeChunk(SSML[:25]), SynthesizeChunk(SSML[25:])]
    assert_same(audio_of(converse(ports, [*events, SynthesizeStop()], "synthesize-stopped")), expected)


def test_clients_that_ask_again_one_after_another_still_share_a_batch(voice, monkeypatch):
    monkeypatch.setattr(jobs, "_TURNAROUND", 0.5)
    monkeypatch.setattr(jobs, "thread_count", lambda: 1)
    batcher = batching.Batcher({"voice": voice})

    async def client(delay):
        for _ in range(2):
            assert len([audio async for audio, _ in batcher.speak(voice, "Go on.")]) == 1
            await asyncio.sleep(delay)

    async def clients():
        await asyncio.gather(*(client(0.02 * number) for number in range(4)))

    asyncio.run(clients())
    assert batcher.queue.batches == 2
