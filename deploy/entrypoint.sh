#!/bin/sh
# numba and matplotlib read a cache only from a folder that they could also write to.
mkdir -p /tmp/voterviz && cp -R /opt/voterviz/cache/. /tmp/voterviz || {
    echo "voterviz: /tmp cannot be written to. With --read-only, add --tmpfs /tmp." >&2
    exit 2
}
exec voterviz "$@"
