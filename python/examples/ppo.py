"""Trains Stable-Baselines3's PPO on the congested scenario, and tries it on the seeds 1 to 3.

From the project's root: pip install './python[examples]' && python python/examples/ppo.py [STEPS]
"""

import sys

import gymnasium
import numpy as np
from lln_gym import CongestionEnv
from stable_baselines3 import PPO

# The three quantities span orders of magnitude.
SCALE = np.array([1, 0.25, 100], np.float32)
raw = CongestionEnv("scenarios/l2r-congestion.toml")
env = gymnasium.wrappers.TransformObservation(raw, lambda seen: np.log1p(seen * SCALE), None)

model = PPO("MlpPolicy", env, n_steps=256, gamma=0.95, seed=1_000_001, verbose=1)
model.learn(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000)

for seed in (1, 2, 3):
    observation, info = env.reset(seed=seed)
    sent, delivered, over = info["sent"], info["delivered"], False
    while not over:
        action, _ = model.predict(observation, deterministic=True)
        observation, _, _, over, info = env.step(action)
        sent, delivered = sent + info["sent"], delivered + info["delivered"]
    print(f"seed {seed}: {delivered} of {sent} packets delivered")
env.close()
