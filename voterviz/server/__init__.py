"""``voterviz serve``: the dashboard, with what a course needs round it. See docs/deploy.md."""

import asyncio
import logging
import os
import signal
import warnings
from socket import socket

from voterviz.config import Config, read_config
from voterviz.server.network import listen, public_url

__all__ = ["serve"]


def serve(port: int | None = None, address: str | None = None, prefix: str | None = None) -> None:
    """Serve until Ctrl-C or SIGTERM. The arguments override the environment."""
    settings = read_config(port=port, address=address, prefix=prefix)
    sockets = listen(settings)  # a busy port is reported before the slow part
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))  # there is nothing to close yet
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("tornado.access").setLevel(logging.ERROR)  # or each login page is a warning

    from voterviz.classroom.store import Store

    Store(settings.data).close()  # and so is a data folder that will not do
    from voterviz.server.warmup import warm_up

    warm_up()
    asyncio.run(_serve_until_stopped(settings, sockets))


async def _serve_until_stopped(settings: Config, sockets: list[socket]) -> None:
    from voterviz.server.site import Site

    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    site = Site(settings, sockets)
    print(f"voterviz is ready at {public_url(settings, sockets[0])} (Ctrl-C stops it)", flush=True)
    await stop.wait()
    warnings.filterwarnings("ignore", "coroutine .* never awaited")  # frames that were still due
    await site.close()
