"""Who holds a place on the server, and for how long."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from weakref import WeakSet

from bokeh.server.contexts import ApplicationContext
from bokeh.server.session import ServerSession

#: How long a page may take to connect. One that takes longer gets a new session when it does.
ARRIVAL_SECONDS = 20.0
#: The pause between two pages. A click needs several rounds of the event loop to be answered.
BREATH_SECONDS, BREATH_ROUNDS = 0.05, 20


class Places:
    """A place is one session. Bokeh destroys those that are given up here, within a second."""

    def __init__(self, context: ApplicationContext, most: int) -> None:
        self._context, self._most = context, most
        self._arrived: WeakSet[ServerSession] = WeakSet()
        self._doorway, self._queueing = asyncio.Lock(), 0

    @property
    def taken(self) -> list[ServerSession]:
        return [
            s for s in self._context.sessions if s.connection_count or not s.expiration_requested
        ]

    def is_held_by(self, session_id: str) -> bool:
        return any(session.id == session_id for session in self.taken)

    def make_room(self) -> bool:
        """Whether one more fits. If need be, whoever has been away longest loses their place."""
        taken = self.taken
        if len(taken) + self._queueing < self._most:
            return True
        away = [s for s in taken if s in self._arrived and not s.connection_count]
        if away:
            max(away, key=lambda s: s.milliseconds_since_last_unsubscribe).request_expiration()
        return bool(away)

    @asynccontextmanager
    async def turn_to_enter(self) -> AsyncIterator[None]:
        """Hold a place in the queue. Pages are built one by one, with a breath between them.

        So a rush at the door does not freeze the clicks and frames of those inside.
        """
        self._queueing += 1
        try:
            await self._doorway.acquire()
            try:
                yield
            finally:
                self._breath = asyncio.create_task(self._breathe())
        finally:
            self._queueing -= 1

    async def _breathe(self) -> None:
        await asyncio.sleep(BREATH_SECONDS)  # the newcomer's first frame falls in this time
        for _ in range(BREATH_ROUNDS):
            await asyncio.sleep(0)
        self._doorway.release()

    def arrive(self, session: ServerSession) -> None:
        self._arrived.add(session)

    def drop_no_shows(self) -> None:
        """Link previews and crawlers fetch the page, and never connect."""
        for session in self.taken:
            waited = session.milliseconds_since_last_unsubscribe / 1000
            if session not in self._arrived and waited > ARRIVAL_SECONDS:
                session.request_expiration()
