"""studio and talk."""

import socket
import sys
import webbrowser
from argparse import Namespace
from typing import TYPE_CHECKING

from torchtts._support.extras import needs_extra
from torchtts._support.progress import tell
from torchtts.voice.voice import Voice

if TYPE_CHECKING:
    from starlette.types import ASGIApp

_LOOPBACK = "127.0.0.1"
_SHUTDOWN_SECONDS = 5


def studio(options: Namespace) -> None:
    with needs_extra("studio"):
        from torchtts.server.web import listen
        from torchtts.studio.app import create_app
    listener = listen(_LOOPBACK, options.port)
    app = create_app(options.folder, options.language, options.whisper)
    _serve("Studio", app, [listener], options)


def talk(options: Namespace) -> None:
    with needs_extra("studio"):
        from torchtts.server.web import listen
        from torchtts.talk.app import guarded_app
        from torchtts.talk.speaker import Speaker
        from torchtts.talk.tablet import Link, home_address
        from torchtts.talk.usual_voice import usual_voice
    listeners = [listen(_LOOPBACK, options.port)]
    link = None
    if options.tablet is not None:
        tablet_port = options.port + 1 if options.port else 0
        listeners.append(listen(home_address(options.tablet), tablet_port))
        link = Link(*listeners[1].getsockname())

    voice = Voice.load(options.voice or usual_voice())
    speaker = Speaker(lambda: voice)
    speaker.warm_up()

    if link:
        if sys.stderr.isatty():
            tell(link.code_for_a_terminal())
        tell(f"On the tablet, scan the code on the page, or open {link.url}")
    _serve("Talk", guarded_app(speaker, listeners[0].getsockname(), link), listeners, options)


def _serve(name: str, app: "ASGIApp", listeners: list[socket.socket], options: Namespace) -> None:
    """The first listener is for this computer's own browser."""
    with needs_extra("studio"):
        import uvicorn
    url = f"http://{_LOOPBACK}:{listeners[0].getsockname()[1]}/"
    tell(f"{name} at {url} (Ctrl-C stops it)")
    if not options.no_browser:
        webbrowser.open(url)
    config = uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=_SHUTDOWN_SECONDS)
    uvicorn.Server(config).run(listeners)
