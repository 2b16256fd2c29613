#!/usr/bin/env bash
# Starts munge, and then the Slurm daemon that the argument names.
set -euo pipefail
install -d -o munge -g munge /run/munge
setpriv --reuid munge --regid munge --init-groups munged
exec "$1" -D
