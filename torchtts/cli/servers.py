"""serve."""

import asyncio
import gc
import os
import socket
import warnings
from argparse import Namespace

from torchtts import kernels
from torchtts._support.extras import needs_extra
from torchtts._support.progress import tell
from torchtts.errors import Error, SpeechWarning
from torchtts.synthesis.options import within
from torchtts.voice.library import DEFAULT_NAME, find_voice, name_of
from torchtts.voice.voice import Voice

_TIMEOUTS = (0.1, 86_400)  # Seconds.


def serve(options: Namespace) -> None:
    with needs_extra("serve"):
        from torchtts.server.app import create_app
        from torchtts.server.batcher import Batcher
        from torchtts.server.running import http_server, start_wyoming
        from torchtts.server.web import listen
    timeout = within("timeout", options.timeout, _TIMEOUTS)
    batcher = Batcher(_voices(options), options.lexicon)
    kernels.load()
    api_key = options.api_key or os.environ.get("TORCHTTS_API_KEY")
    warnings.simplefilter("always", SpeechWarning)  # Showing each only once would remember them all.

    async def run() -> None:
        http = listen(options.host, options.port)
        app = create_app(batcher, api_key, options.allow_origin or (), _allowed_hosts(options, http))
        if options.wyoming_port is not None:
            wyoming = listen(options.host, options.wyoming_port)
            await start_wyoming(batcher, wyoming, timeout)
            tell(f"Wyoming at tcp://{options.host}:{wyoming.getsockname()[1]}")
        gc.freeze()  # Otherwise every client waits now and then while the collector looks through all that is loaded.
        gc.collect()  # Tells it how little is left, so that it clears away old encoders soon.
        tell(f"Speech at http://{options.host}:{http.getsockname()[1]}/v1")
        await http_server(app, timeout).serve([http])

    asyncio.run(run())


def _voices(options: Namespace) -> dict[str, Voice]:
    paths = {name_of(path): path for path in options.voice or [find_voice(DEFAULT_NAME)]}
    if len(paths) < len(options.voice or ()):
        raise Error("Two voices have the same folder name, which clients choose them by. Rename one.")
    return {name: Voice.load(path, options.device) for name, path in paths.items()}


def _allowed_hosts(options: Namespace, listener: socket.socket) -> list[str] | None:
    """Beyond loopback, nothing says by which names the server is known, so any will do unless some are given."""
    from torchtts.server.guard import is_loopback

    if not is_loopback(listener.getsockname()[0]):
        return options.allow_host
    own_name = [] if is_loopback(options.host) else [options.host]
    return own_name + (options.allow_host or [])
