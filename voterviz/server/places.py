"""Who holds a place on the server, and for how long."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from weakref import WeakSet

from bokeh.server.contexts import ApplicationContext
from bokeh.server.session import ServerSession

#: How long a page may take to connect. One that takes longer gets a new session when it does.
ARRIVAL_SECONDS = 20.0


class Places:
    """A place is one session. Bokeh destroys those that are given up here, within a second."""

    def __init__(
        self, context: ApplicationContext, most: int, has_sockets: Callable[[], bool]
    ) -> None:
        self._context, self._most, self.has_sockets = context, most, has_sockets
        self._arrived: WeakSet[ServerSession] = WeakSet()
        self._entering = 0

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
        if len(taken) + self._entering < self._most:
            return True
        away = [s for s in taken if s in self._arrived and not s.connection_count]
        if away:
            max(away, key=lambda s: s.milliseconds_since_last_unsubscribe).request_expiration()
        return bool(away)

    @contextmanager
    def entering(self) -> Iterator[None]:
        """Hold a place while a page is being built."""
        self._entering += 1
        try:
            yield
        finally:
            self._entering -= 1

    def arrive(self, session: ServerSession) -> None:
        self._arrived.add(session)

    def drop_no_shows(self) -> None:
        """Link previews and crawlers fetch the page, and never connect."""
        for session in self.taken:
            waited = session.milliseconds_since_last_unsubscribe / 1000
            if session not in self._arrived and waited > ARRIVAL_SECONDS:
                session.request_expiration()
