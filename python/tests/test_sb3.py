"""These need Stable-Baselines3 with torch, and are skipped without them."""

from pathlib import Path

import numpy
import pytest
import slp_sim
from slp_sim.gym import AdmissionEnv, agent_policy

pytest.importorskip("torch")
sb3_contrib = pytest.importorskip("sb3_contrib")
vec_env = pytest.importorskip("stable_baselines3.common.vec_env")
AdmissionVecEnv = pytest.importorskip("slp_sim.sb3").AdmissionVecEnv

GRID = Path(__file__).resolve().parents[2] / "configs/grid.yaml"
SHORT = {"run.warmup": 500, "metrics": None}
OPTIONS = {"set": SHORT, "episode_length": 7, "priced": True, "version": 1}


def assert_same_waiting(infos, expected):
    for info, other in zip(infos, expected, strict=True):
        assert info["priced"] == other["priced"]
        assert numpy.array_equal(info["action_mask"], other["action_mask"])


def test_it_steps_as_stable_baselines_own_vector_of_single_environments():
    ours = AdmissionVecEnv(3, GRID, **OPTIONS)
    theirs = vec_env.DummyVecEnv([lambda: AdmissionEnv(GRID, **OPTIONS)] * 3)
    assert ours.seed(5) == theirs.seed(5)
    assert numpy.array_equal(ours.reset(), theirs.reset())
    assert_same_waiting(ours.reset_infos, theirs.reset_infos)
    truncations = 0
    for actions in numpy.random.default_rng(1).integers(6, size=(30, 3)):
        assert numpy.array_equal(ours.env_method("action_masks"), theirs.env_method("action_masks"))
        (*arrays, infos), (*expected, expected_infos) = ours.step(actions), theirs.step(actions)
        assert all(map(numpy.array_equal, arrays, expected))
        assert_same_waiting(infos + ours.reset_infos, expected_infos + theirs.reset_infos)
        for info, other in zip(infos, expected_infos, strict=True):
            assert info.get("TimeLimit.truncated", False) == other["TimeLimit.truncated"]
            last = "terminal_observation"
            assert numpy.array_equal(info.get(last), other.get(last))
            truncations += last in info
    assert truncations == 12


def test_a_trained_agent_decides_as_a_policy_what_it_decides_in_the_environment():
    envs = AdmissionVecEnv(2, GRID, **OPTIONS)
    model = sb3_contrib.MaskablePPO("MlpPolicy", envs, n_steps=32, seed=1).learn(128)
    cold = {**SHORT, "run.warmup": 0}
    env = AdmissionEnv(GRID, set=cold, priced=True)
    with pytest.warns(UserWarning):
        result = slp_sim.run(GRID, policy=agent_policy(model, envs), set=cold, seed=9, requests=200)
    observation, _ = env.reset(seed=9)
    for _ in range(200):
        action, _ = model.predict(observation, action_masks=env.action_masks(), deterministic=True)
        observation = env.step(action)[0]
    assert result["accepted"] == env.summary()["accepted"] > 0
    assert result["mean_cost"] == env.summary()["mean_cost"]


def test_an_agent_that_saw_normalised_observations_is_refused():
    envs = vec_env.VecNormalize(AdmissionVecEnv(2, GRID, **OPTIONS))
    with pytest.raises(ValueError, match="VecNormalize changes the observations"):
        agent_policy(sb3_contrib.MaskablePPO("MlpPolicy", envs), envs)


def test_an_agent_that_saw_stacked_frames_is_refused():
    envs = vec_env.VecMonitor(vec_env.VecFrameStack(AdmissionVecEnv(2, GRID, **OPTIONS), 2))
    with pytest.raises(ValueError, match="VecFrameStack"):
        agent_policy(sb3_contrib.MaskablePPO("MlpPolicy", envs), envs)


def test_the_wrappers_of_a_usual_training_are_accepted():
    model = sb3_contrib.MaskablePPO("MlpPolicy", AdmissionEnv(GRID, **OPTIONS))
    envs = vec_env.VecCheckNan(vec_env.VecMonitor(AdmissionVecEnv(2, GRID, **OPTIONS)))
    wrapped = [model.get_env(), vec_env.VecNormalize(envs, norm_obs=False)]
    policies = {f"agent {n}": agent_policy(model, env) for n, env in enumerate(wrapped)}
    options = {"set": SHORT, "requests": 50, "replications": 1, "out": "study", "jobs": 1}
    first, second = slp_sim.compare(GRID, policies=policies, **options)["results"]
    assert first["acceptance_rate"] == second["acceptance_rate"]
    assert slp_sim.compare(GRID, policies=policies, **options)["runs"]["done"] == 0
