import errno
import socket

import pytest

from voterviz.config import Config
from voterviz.errors import InputError
from voterviz.server import network, serve


def test_a_busy_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(InputError, match=f"Port {port} is in use"):
            serve(port=port)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (OSError(errno.EADDRNOTAVAIL, ""), "'elsewhere' is not an address of this machine"),
        (socket.gaierror(socket.EAI_NONAME, ""), "'elsewhere' is not an address of this machine"),
        (OSError(errno.EACCES, ""), "Port 80 needs privileges"),
    ],
)
def test_an_address_that_cannot_be_had_is_refused(monkeypatch, fault, message):
    def refuse(*_, **__):
        raise fault

    monkeypatch.setattr(network, "bind_sockets", refuse)
    with pytest.raises(InputError, match=message):
        serve(port=80, address="elsewhere")


PUBLIC, LISTED = {"address": "0.0.0.0"}, {"address": "0.0.0.0", "origins": "example.edu"}


@pytest.mark.parametrize(
    ("settings", "origin", "host", "allowed"),
    [
        ({}, "http://localhost:5006", "localhost:5006", True),
        ({}, "http://127.0.0.1:5006", "localhost:5006", True),
        ({}, "http://[::1]:9000", "[::1]:9000", True),  # through a tunnel
        ({}, "http://localhost:3000", "localhost:5006", False),
        ({}, "http://example.com:5006", "example.com:5006", False),
        ({}, "null", "localhost:5006", False),
        ({}, "http://localhost:x", "localhost:5006", False),
        (PUBLIC, "http://lab.example.edu:5006", "lab.example.edu:5006", True),
        (PUBLIC, "https://example.edu", "example.edu:443", True),
        (PUBLIC, "http://example.com", "lab.example.edu", False),
        (LISTED, "https://example.edu", "replica:5006", True),
        (LISTED, "https://example.edu:8443", "replica:5006", False),
        (LISTED, "https://example.com", "example.com", False),
        ({"origins": "*"}, "https://example.com", "localhost:5006", True),
    ],
)
def test_origins(settings, origin, host, allowed):
    assert network.origin_is_allowed(origin, host, Config(**settings)) == allowed
