"""serve."""

import asyncio
import os
import warnings
from argparse import Namespace

from torchtts import kernels
from torchtts._support.extras import needs_extra
from torchtts._support.progress import tell
from torchtts.errors import Error, SpeechWarning
from torchtts.voice.library import DEFAULT_NAME, find_voice, name_of
from torchtts.voice.voice import Voice


def serve(options: Namespace) -> None:
    with needs_extra("serve"):
        import uvicorn

        from torchtts.server import wyoming_api
        from torchtts.server.app import create_app
        from torchtts.server.batcher import Batcher
        from torchtts.server.web import listen
    paths = {name_of(path): path for path in options.voice or [find_voice(DEFAULT_NAME)]}
    if len(paths) < len(options.voice or ()):
        raise Error("Two voices have the same folder name, which clients choose them by. Rename one.")
    batcher = Batcher({name: Voice.load(path, options.device) for name, path in paths.items()})
    kernels.load()
    app = create_app(batcher, options.api_key or os.environ.get("TORCHTTS_API_KEY"), options.allow_origin or ())
    warnings.simplefilter("always", SpeechWarning)  # Showing each only once would remember them all.

    async def run() -> None:
        http = listen(options.host, options.port)
        if options.wyoming_port is not None:
            wyoming = listen(options.host, options.wyoming_port)
            await asyncio.get_running_loop().create_server(lambda: wyoming_api.protocol(batcher), sock=wyoming)
            tell(f"Wyoming at tcp://{options.host}:{wyoming.getsockname()[1]}")
        tell(f"Speech at http://{options.host}:{http.getsockname()[1]}/v1")
        await uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5)).serve([http])

    asyncio.run(run())
