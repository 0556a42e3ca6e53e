#!/bin/sh
# nginx looks a name up only when it starts, and after a reboot that may be before all the replicas
# are there. This runs it, and reloads it whenever one comes or goes. Open websockets are not cut.
#
#     nginx.sh <configuration> <folder to write in>
set -eu
template=$1 folder=$2 known=

look_up() { getent ahostsv4 voterviz | cut -d' ' -f1 | sort -u | xargs; }

replicas_have_changed() {
    found=$(look_up)
    [ -n "$found" ] && [ "$found" != "$known" ] || return 1
    known=$found
    awk -v found="$found" '
        BEGIN { count = split(found, addresses) }
        !/voterviz:[0-9]/ { print; next }
        { for (i = 1; i <= count; i++) { line = $0; gsub(/voterviz:/, addresses[i] ":", line); print line } }
    ' "$template" >"$folder/nginx.conf"
}

# Keeps the last word on each of the latest 1000 classes.
note_rooms() (
    cd "$folder"
    [ -s rooms.log ] || return 0
    touch rooms.map
    tac rooms.log | awk '!seen[$1]++ && ++kept <= 1000' - rooms.map >rooms.new
    mv rooms.new rooms.map
)

# Only when it is long, since a line that nginx writes at this very moment is lost.
trim_log() {
    if [ -n "$(find "$folder/rooms.log" -size +2000)" ]; then note_rooms; : >"$folder/rooms.log"; fi
}

until replicas_have_changed; do sleep 1; done
while sleep 2 && kill -0 $$ 2>/dev/null; do
    if replicas_have_changed; then note_rooms; kill -HUP $$; else trim_log; fi
done &
exec nginx -e stderr -p "$folder" -c nginx.conf
