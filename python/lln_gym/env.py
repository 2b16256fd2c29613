"""The environment."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from .simulator import Simulator, find_llnsim

Observation = NDArray[np.float32]
SEEDS = 2**32


class CongestionEnv(gymnasium.Env[Observation, np.int64]):
    """One episode is one run of a scenario, and one step is one `controller_interval`.

    An observation is the mean queue length, arrival rate (1/s) and link delay (s) of the nodes of
    depth 1 to 3. An action, 0 to 5, sets every node's CSMA/CA and link quality threshold.
    `reset(seed=n)` starts the run that `llnsim run` gives the seed n.
    """

    def __init__(
        self,
        scenario: str | os.PathLike[str],
        changes: Mapping[str, object] | None = None,
        llnsim: str | os.PathLike[str] | None = None,
        render_mode: None = None,
    ) -> None:
        """`changes` are as for `llnsim run --set`, and `llnsim` is the program's path."""
        if render_mode is not None:
            raise ValueError("this environment draws nothing; leave render_mode out")
        program = str(Path(llnsim).absolute()) if llnsim else find_llnsim()
        self._command = [program, "env", str(Path(scenario).absolute())]
        self._command += [f"--set={key}={value}" for key, value in (changes or {}).items()]
        self._simulator = Simulator(self._command)
        self._running = False
        if "warning: " in (said := self._simulator.said()):
            warnings.warn(said[said.index("warning: ") :], stacklevel=2)
        self.action_space = gymnasium.spaces.Discrete(self._simulator.greeting["actions"])
        most = np.finfo(np.float32).max
        self.observation_space = gymnasium.spaces.Box(0, float(most), (3,), np.float32)

    @property
    def pid(self) -> int:
        """The id of the `llnsim env` process, whose child is the ns-3 run."""
        return self._simulator.pid

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts a run; also after a `SimulatorError` or `close`."""
        super().reset(seed=seed)
        run = int(self.np_random.integers(SEEDS)) if seed is None else seed % SEEDS
        if not self._simulator.close.alive:
            self._simulator = Simulator(self._command)
        observation, _, info = self._ask(f"reset {run}\n")
        return observation, {**info, "seed": run}

    def step(self, action: np.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Takes an action. The end of the scenario truncates the episode; none terminates."""
        if not self._running:
            raise gymnasium.error.ResetNeeded("no episode is running; call reset")
        if not self.action_space.contains(action):
            raise ValueError(f"{action!r} is not an action; use a whole number from 0 to 5")
        observation, reward, info = self._ask(f"step {int(action)}\n")
        return observation, reward, False, not self._running, info

    def close(self) -> None:
        """Ends the simulator, and removes its files."""
        self._running = False
        self._simulator.close()

    def _ask(self, request: str) -> tuple[Observation, float, dict[str, Any]]:
        self._running = False
        answer = self._simulator.ask(request)
        self._running = not answer.pop("last")
        return np.array(answer.pop("observation"), np.float32), answer.pop("reward"), answer
