"""An `llnsim env` process, and the lines that go to and from it."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import signal
import subprocess
import tempfile
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import Any

VERSION = 1


class SimulatorError(RuntimeError):
    """The simulator refused the scenario, failed or was killed. The text says which."""


def find_llnsim() -> str:
    """The program that LLNSIM names, else one in this source tree, this folder or on the PATH."""
    if named := os.environ.get("LLNSIM"):
        return named
    for folder in (Path(__file__).resolve().parents[2], Path.cwd()):
        if (folder / "llnsim").is_file():
            return str(folder / "llnsim")
    if found := shutil.which("llnsim"):
        return found
    raise SimulatorError("cannot find llnsim; set LLNSIM to the path of the project's ./llnsim")


def _end(process: subprocess.Popen[bytes], folder: Path, owner: int) -> None:
    if os.getpid() != owner:  # A forked copy, such as a vector environment's worker.
        return
    if process.returncode is None:
        # The group holds llnsim and its ns-3 run, which may be in the middle of a long step.
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    for pipe in filter(None, (process.stdin, process.stdout)):
        pipe.close()
    shutil.rmtree(folder, ignore_errors=True)


class Simulator:
    """Serves one scenario. Its processes and files go with `close`, or when it is collected."""

    def __init__(self, command: Sequence[str]) -> None:
        folder = Path(tempfile.mkdtemp(prefix="lln-gym-"))
        self._log = folder / "log.txt"
        try:
            with self._log.open("wb") as log:
                self._process = subprocess.Popen(
                    command,
                    bufsize=0,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    env={**os.environ, "TMPDIR": str(folder)},
                    start_new_session=True,
                )
        except OSError as error:
            shutil.rmtree(folder)
            raise SimulatorError(f"cannot start {command[0]}: {error.strerror}") from error
        self.close = weakref.finalize(self, _end, self._process, folder, os.getpid())
        self.greeting = self.ask("")
        if (self.greeting.get("format"), self.greeting.get("version")) != ("lln-env", VERSION):
            self.close()
            raise SimulatorError("llnsim and lln_gym do not match; install both from one release")

    @property
    def pid(self) -> int:
        """The id of the `llnsim env` process."""
        return self._process.pid

    def said(self) -> str:
        """What llnsim has written to standard error."""
        return self._log.read_text(errors="replace").strip()

    def ask(self, request: str) -> dict[str, Any]:
        """Sends a request and waits for its answer. Any failure closes the simulator."""
        requests, answers = self._process.stdin, self._process.stdout
        assert requests and answers
        try:
            with contextlib.suppress(BrokenPipeError):  # Reading then finds the end.
                requests.write(request.encode())
            line = answers.readline()
            if not line.endswith(b"\n"):
                said = self.said()
                self.close()
                status = self._process.returncode
                raise SimulatorError(said if "error" in said else f"llnsim ended ({status}) {said}")
            answer: dict[str, Any] = json.loads(line)
        except BaseException:
            # After an interrupt too: the next answer would belong to this request.
            self.close()
            raise
        return answer
