#!/bin/sh
# nginx looks a name up only when it starts, and after a reboot that may be before all the replicas
# are there. This runs it, and reloads it whenever a new one appears. A lost one it skips by itself.
#
#     nginx.sh <configuration> <folder to write in>
set -eu
template=$1 folder=$2 known=

# Sorted, so that a route leads to the same replica after every start.
look_up() { getent ahostsv4 voterviz | cut -d' ' -f1 | sort -u; }

found_new_replicas() {
    found=$(look_up)
    [ -n "$found" ] && echo "$found" | grep -qvxF "$known" || return 1
    known=$found
    servers=$(for address in $found; do printf 'server %s:\\1; ' "$address"; done)
    sed -E "s/server voterviz:([0-9]+);/$servers/" "$template" >"$folder/nginx.conf"
}

until found_new_replicas; do sleep 1; done
while sleep 2 && kill -0 $$ 2>/dev/null; do
    if found_new_replicas; then kill -HUP $$; fi
done &
exec nginx -e stderr -p "$folder" -c nginx.conf
