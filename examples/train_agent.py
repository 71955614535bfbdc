#!/usr/bin/env python3
"""Trains MaskablePPO to admit requests, and compares it with `exact` and `priced`.

    pip install . sb3-contrib
    python examples/train_agent.py

The agent is saved in the output folder. A second run finds it there, and reuses the comparison.
"""

import argparse
from pathlib import Path

import slp_sim
import torch  # type: ignore[import-not-found, unused-ignore]
from sb3_contrib import MaskablePPO
from slp_sim.gym import agent_policy
from slp_sim.sb3 import AdmissionVecEnv
from stable_baselines3.common.vec_env import VecMonitor, VecNormalize

SCENARIO = Path(__file__).resolve().parents[1] / "configs/grid.yaml"
ENVIRONMENTS = 64
# Training meets the requests of the seeds 1 to 64.
TRAINING_SEED, UNSEEN_SEED = 1, 1000


def train(env: AdmissionVecEnv, steps: int) -> MaskablePPO:
    model = MaskablePPO(
        "MlpPolicy",
        VecNormalize(VecMonitor(env), norm_obs=False, gamma=0.97),
        # About 40 requests arrive while one is held, so a choice matters for about that many steps.
        gamma=0.97,
        gae_lambda=0.95,
        n_steps=128,
        batch_size=1024,
        n_epochs=2,
        learning_rate=lambda remaining: 1e-3 * remaining,
        seed=TRAINING_SEED,
        verbose=1,
    )
    return model.learn(steps, log_interval=20)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--steps", type=int, default=1_000_000, help="requests to train on")
    parser.add_argument("--out", type=Path, default=Path("results/agent"), help="output folder")
    arguments = parser.parse_args()
    # The network is too small to gain from more threads.
    torch.set_num_threads(1)

    env = AdmissionVecEnv(ENVIRONMENTS, SCENARIO, candidates=5, priced=True, version=1)
    saved = arguments.out / f"agent-{arguments.steps}.zip"
    if not saved.exists():
        saved.parent.mkdir(parents=True, exist_ok=True)
        train(env, arguments.steps).save(saved)

    agent = agent_policy(MaskablePPO.load(saved), env)
    comparison = slp_sim.compare(
        SCENARIO,
        policies=["exact", "priced", agent],
        set={"metrics": None, "run.warmup": 5000},
        seed=UNSEEN_SEED,
        requests=10_000,
        replications=6,
        jobs=2,
        out=arguments.out / "comparison",
    )
    print(comparison)


if __name__ == "__main__":
    main()
