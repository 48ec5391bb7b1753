"""serve and studio."""

import asyncio
import os
import webbrowser
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from torchtts.errors import Error
from torchtts.progress import tell
from torchtts.voice import Voice


@contextmanager
def _extra(name: str) -> Iterator[None]:
    try:
        yield
    except ModuleNotFoundError as error:
        raise Error(f'{error.name} is missing. Install the extra: pip install "torchtts[{name}]"') from None


def serve(options: Namespace) -> None:
    with _extra("serve"):
        import uvicorn

        from torchtts.server import openai_api, wyoming_api
        from torchtts.server.batcher import Batcher
        from torchtts.server.web import listen
    paths = {path.resolve().name if path else "embedded": path for path in options.voice or [None]}
    if len(paths) < len(options.voice or ()):
        raise Error("Two voices have the same folder name, which clients choose them by. Rename one.")
    batcher = Batcher({name: Voice.load(path, options.device) for name, path in paths.items()})
    app = openai_api.create_app(batcher, options.api_key or os.environ.get("TORCHTTS_API_KEY"))

    async def run() -> None:
        http = listen(options.host, options.port)
        if options.wyoming_port is not None:
            wyoming = listen(options.host, options.wyoming_port)
            await asyncio.get_running_loop().create_server(lambda: wyoming_api.protocol(batcher), sock=wyoming)
            tell(f"Wyoming at tcp://{options.host}:{wyoming.getsockname()[1]}")
        tell(f"Speech at http://{options.host}:{http.getsockname()[1]}/v1")
        await uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5)).serve([http])

    asyncio.run(run())


def studio(options: Namespace) -> None:
    with _extra("studio"):
        import uvicorn

        from torchtts.server.web import listen
        from torchtts.studio.app import create_app
    listener = listen("127.0.0.1", options.port)
    port = listener.getsockname()[1]
    app = create_app(options.folder, port)
    tell(f"Studio at http://127.0.0.1:{port}/ (Ctrl-C stops it)")
    if not options.no_browser:
        webbrowser.open(f"http://127.0.0.1:{port}/")
    uvicorn.Server(uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=5)).run([listener])
