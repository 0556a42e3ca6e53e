"""``voterviz serve``: the dashboard, with what a course needs round it. See docs/deploy.md."""

import asyncio
import logging
import os
import signal
import sys
import threading
import warnings
import webbrowser
from socket import socket as Socket

from voterviz.config import Config, read_config
from voterviz.server.network import is_loopback, listen, public_url

__all__ = ["serve"]


def serve(
    port: int | None = None,
    address: str | None = None,
    prefix: str | None = None,
    open_browser: bool = False,
    socket: str | None = None,
) -> None:
    """Serve until Ctrl-C or SIGTERM. The arguments override the environment."""
    settings = read_config(port=port, address=address, prefix=prefix, socket=socket)
    sockets = listen(settings)  # a busy port is reported before the slow part
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))  # there is nothing to close yet
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("tornado.access").setLevel(logging.ERROR)  # or each login page is a warning

    from voterviz.classroom.store import Store

    Store(settings.data).close()  # and so is a data folder that will not do
    from voterviz.compute.jit import COMPILER, COMPILING
    from voterviz.server.warmup import warm_up

    def explain() -> None:
        COMPILER.watchers.discard(explain)
        print(COMPILING, file=sys.stderr, flush=True)

    COMPILER.watchers.add(explain)
    warm_up()
    asyncio.run(_serve_until_stopped(settings, sockets, open_browser))
    if COMPILER.is_busy:
        os._exit(0)  # the compiler cannot be stopped, and would crash as Python shuts down


async def _serve_until_stopped(settings: Config, sockets: list[Socket], open_browser: bool) -> None:
    from voterviz.server.site import Site

    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    site = Site(settings, sockets)
    url = public_url(settings, sockets[0])
    print(f"voterviz is ready at {url} (Ctrl-C stops it)", flush=True)
    if open_browser and is_loopback(settings.address) and not settings.socket:
        # In a thread, since some browsers wait until they are closed.
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    await stop.wait()
    warnings.filterwarnings("ignore", "coroutine .* never awaited")  # frames that were still due
    await site.close()
    if settings.socket:
        settings.socket.unlink(missing_ok=True)
