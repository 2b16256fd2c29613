# shellcheck shell=bash
# Sourced from the project's root: installs the linters and test tools, and puts them on the PATH.

tools="${LLN_DOWNLOADS:-$PWD/build/downloads}/test-tools"
if ! cmp -s tests/requirements.txt "$tools/installed"; then
  echo "== Installing the Python test tools" >&2
  python3 -m venv "$tools"
  "$tools/bin/pip" install --quiet --requirement tests/requirements.txt
  cp tests/requirements.txt "$tools/installed"
fi
PATH="$tools/bin:$PATH"

# Installs the Debian packages of the given programs, each of which has its package's name.
need_programs() {
  local program missing=() as_root=()
  for program in "$@"; do
    command -v "$program" >/dev/null || missing+=("$program")
  done
  [ ${#missing[@]} -gt 0 ] || return 0
  [ "$(id -u)" = 0 ] || as_root=(sudo)
  echo "== Installing ${missing[*]}" >&2
  if ! { "${as_root[@]}" apt-get update -qq &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null; }; then
    echo "The tests need ${missing[*]}: install that, and run them again." >&2
    return 1
  fi
}
