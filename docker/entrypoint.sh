#!/usr/bin/env bash
# Runs llnsim as the owner of the working folder, so that what it writes there is theirs. `exec`
# as the first argument runs another program in the same way.
set -euo pipefail

case "${1:-}" in
init | run | train)
  if [ "$(stat --format %m .)" = / ]; then
    echo "warning: no folder is mounted at $PWD, so what is written there goes with the container;" \
      "add --volume \"\$PWD:$PWD\" to docker run" >&2
  fi
  ;;
esac

if [ "${1:-}" = exec ]; then shift; else set -- llnsim "$@"; fi
if [ "$(id -u)" = 0 ] && [ "$(stat --format %u .)" != 0 ]; then
  set -- setpriv --reuid "$(stat --format %u .)" --regid "$(stat --format %g .)" --clear-groups "$@"
fi
exec "$@"
