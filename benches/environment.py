"""The speed of the Gymnasium environments, as ratios to a Python policy behind the pipe.

Install the package, then run `python benches/environment.py`.
docs/background/performance.md has the figures.
"""

import json
import os
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import gymnasium
import numpy as np
from slp_sim.gym import AdmissionVectorEnv

ROOT = Path(__file__).resolve().parents[1]
SCENARIO = ROOT / "configs/grid.yaml"
ROUNDS = 7
ROUND_SECONDS = 1.0
CANDIDATES = 5
ENVIRONMENTS = 16


def pipe_rate() -> float:
    """Requests a second in the event loop, over enough requests to fill a round."""
    policy = shlex.join([sys.executable, str(ROOT / "examples/policy.py")])
    command = [sys.executable, "-m", "slp_sim", "run", str(SCENARIO), "--external", policy]
    command += ["--json", "--set", "metrics=null", "--set", "run.warmup=0"]
    requests = 10_000
    while True:
        run = subprocess.run(
            [*command, "--requests", str(requests)], capture_output=True, check=True
        )
        seconds: float = json.loads(run.stdout)["timing"]["wall_seconds"]
        if seconds >= ROUND_SECONDS:
            return requests / seconds
        requests *= 2


def rate(work: Callable[[], int]) -> float:
    """Steps a second, where `work` returns how many it took."""
    steps, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < ROUND_SECONDS:
        steps += work()
    return steps / elapsed


def single_episodes() -> Callable[[], int]:
    """As `gymnasium.make` returns it, wrappers and all. Action 1 rejects where no route exists."""
    env = gymnasium.make("slp_sim.gym:Admission-v1", scenario=SCENARIO, candidates=CANDIDATES)
    env.reset(seed=1)

    def episode() -> int:
        steps = 1
        while not env.step(1)[3]:
            steps += 1
        env.reset()
        return steps

    return episode


def vector_steps() -> Callable[[], int]:
    envs = AdmissionVectorEnv(ENVIRONMENTS, scenario=SCENARIO, candidates=CANDIDATES, version=1)
    envs.reset(seed=1)
    actions = np.ones(ENVIRONMENTS, dtype=np.int64)

    def step() -> int:
        truncated = envs.step(actions)[3]
        # The call after a truncation only resets, so it must not count as a step.
        return ENVIRONMENTS - int(np.count_nonzero(truncated))

    return step


def main() -> None:
    if sys.platform == "linux":
        # The pipe's two processes inherit this.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    single, vector = single_episodes(), vector_steps()
    # They take turns, so that a slow spell of the machine hits all three.
    pipe, *others = zip(
        *[(pipe_rate(), rate(single), rate(vector)) for _ in range(ROUNDS)], strict=True
    )
    print(f"{'':<30} {'a second':>10} {'ratio':>7} {'target':>7}")
    print(f"{'examples/policy.py, by pipe':<30} {statistics.median(pipe):>10,.0f}")
    rows = [("The environment", 20), (f"The vector form, with {ENVIRONMENTS}", 40)]
    for (title, target), rates in zip(rows, others, strict=True):
        ratio = statistics.median(ours / other for ours, other in zip(rates, pipe, strict=True))
        print(f"{title:<30} {statistics.median(rates):>10,.0f} {ratio:>7.1f} {target:>7}")


if __name__ == "__main__":
    main()
