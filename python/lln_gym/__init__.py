"""L2R's congestion control as a Gymnasium environment, `lln/Congestion-v0`, simulated in ns-3."""

import gymnasium

from .env import CongestionEnv
from .simulator import SimulatorError

__all__ = ["CongestionEnv", "SimulatorError"]

gymnasium.register("lln/Congestion-v0", entry_point="lln_gym:CongestionEnv")
