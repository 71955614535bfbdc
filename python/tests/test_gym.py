"""The Gymnasium environment, against `run` and against itself."""

import gymnasium
import numpy as np
import pytest
import slp_sim
from gymnasium import wrappers
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import SyncVectorEnv
from slp_sim.gym import AdmissionEnv, AdmissionVectorEnv, agent_policy
from support import CHAINS, GRID, SHORT, line, without

OLD_ID, ID = "slp_sim.gym:Admission-v0", "slp_sim.gym:Admission-v1"
EXACT = {**SHORT, "policy.name": "exact"}
both = pytest.mark.parametrize("scenario", [GRID, CHAINS], ids=["split", "whole"])


def counts(summary):
    """An environment has already waited for its next request, so its means over time run longer."""
    means = ["utilisation", "bandwidth_utilisation", "offered_load", "revenue_per_time"]
    held = round(summary["offered_load"] * summary["simulated_time"], 4)
    return {**without(summary, "policy", "simulated_time", *means), "held": held}


@both
@pytest.mark.filterwarnings("error:.*WARN")
@pytest.mark.parametrize(
    "options", [{}, {"priced": True, "holding_time": True, "reward": "revenue"}]
)
@pytest.mark.parametrize("version", [0, 1])
def test_gymnasiums_checker_passes(scenario, options, version):
    check_env(
        gymnasium.make(ID, scenario=scenario, set=SHORT, version=version, **options).unwrapped
    )


def stream(env, **options):
    """The first few observations."""
    return np.array([env.reset(**options)[0], *(env.step(1)[0] for _ in range(5))]).tobytes()


def test_unseeded_copies_of_v1_get_requests_of_their_own_that_can_be_repeated():
    envs = [gymnasium.make(ID, scenario=GRID, set=SHORT) for _ in range(8)]
    streams = [stream(env) for env in envs]
    assert len(set(streams)) == 8
    assert stream(envs[1], seed=envs[0].np_random_seed) == streams[0]

    vectors = [gymnasium.make_vec(ID, 4, scenario=GRID, set=SHORT) for _ in range(3)]
    first, second = vectors[0].reset()[0], vectors[1].reset(seed=[None, 1, None, None])[0]
    assert len({row.tobytes() for row in [*first, *second]}) == 8
    assert np.array_equal(second[1], envs[0].reset(seed=1)[0])
    assert np.array_equal(vectors[2].reset(seed=vectors[0].np_random_seed)[0], first)


def test_v1_draws_its_seed_from_a_generator_that_it_was_given():
    def with_generator(seed):
        env = AdmissionEnv(GRID, set=SHORT, version=1)
        env.np_random = np.random.default_rng(seed)
        return stream(env)

    assert with_generator(1) == with_generator(1) != with_generator(2)


@pytest.mark.filterwarnings("ignore:.*out of date")
def test_v0_takes_the_scenarios_seed_and_warns_of_it(recwarn):
    def make(id):
        return gymnasium.make(id, scenario=GRID, set={**SHORT, "seed": 7})

    seeded = make(OLD_ID)
    expected = stream(seeded, seed=7)
    assert seeded.reset()[1] == {} and "action_mask" not in seeded.step(1)[-1]
    assert stream(make(ID), seed=7) == expected
    assert not any("Admission-v1" in str(warning.message) for warning in recwarn)
    for env in [make(OLD_ID), AdmissionEnv(GRID, set={**SHORT, "seed": 7})]:
        with pytest.warns(slp_sim.ScenarioWarning, match="same requests.*Admission-v1"):
            assert stream(env) == expected
    with pytest.warns(slp_sim.ScenarioWarning, match="same requests"):
        gymnasium.make_vec(OLD_ID, 2, scenario=GRID, set=SHORT).reset()


def test_the_mask_in_info_samples_only_actions_that_exist():
    env = gymnasium.make(ID, scenario=GRID, set=SHORT)
    env.action_space.seed(1)
    info, counts = env.reset(seed=1)[1], set()
    for _ in range(300):
        counts.add(count := len(env.unwrapped.candidates()))
        assert list(info["action_mask"]) == [action <= count for action in range(6)]
        info = env.step(env.action_space.sample(info["action_mask"]))[-1]
        assert not info["masked"]
    assert len(counts) > 2


@both
def test_candidate_one_gives_the_decisions_of_exact(scenario):
    expected = slp_sim.decisions(scenario, set=EXACT, seed=5).query("not warmup")
    expected = expected.fillna({"reason": "", "edges": ""})
    env = AdmissionEnv(scenario, set=EXACT, episode_length=70, reward="revenue")
    env.reset(seed=5)
    revenue = 0
    for step, row in enumerate(expected.itertuples(), 1):
        edges = [">".join(map(str, answer.edges)) for answer in env.candidates()[:1]]
        _, reward, terminated, truncated, info = env.step(1)
        assert (info["outcome"], info["reason"] or "") == (row.outcome, row.reason)
        assert "".join(edges) == row.edges
        assert (terminated, truncated) == (False, step % 70 == 0)
        revenue += reward
        if truncated:
            env.reset()
    results = slp_sim.run(scenario, set=EXACT, seed=5)
    assert revenue == pytest.approx(results["revenue"])
    assert counts(env.summary()) == counts(results)
    longer = slp_sim.run(scenario, set=EXACT, seed=5, requests=301)
    assert env.summary()["utilisation"] == pytest.approx(longer["utilisation"])


@both
def test_the_priced_action_gives_the_decisions_of_priced(scenario):
    overrides = {**SHORT, "policy.name": "priced"}
    env = AdmissionEnv(scenario, set=overrides, priced=True)
    _, info = env.reset(seed=2)
    for _ in range(300):
        info = env.step(info["priced"])[-1]
    expected = slp_sim.run(scenario, set=overrides, seed=2)
    assert counts(env.summary()) == counts(expected)


@both
def test_no_valid_action_fails_and_a_masked_one_rejects(scenario):
    env, draw = AdmissionEnv(scenario, set=SHORT, priced=True), np.random.default_rng(0)
    observation, _ = env.reset(seed=1)
    exists = [env.observation_names.index(f"candidate{n}.exists") for n in range(1, 6)]
    masked = 0
    for action in draw.integers(6, size=3000):
        mask = env.action_masks()
        assert observation in env.observation_space
        assert list(mask) == [True, *observation[exists]]
        observation, reward, _, _, info = env.step(action)
        assert info["masked"] == (not mask[action])
        assert reward == (action > 0 and mask[action]) == (info["outcome"] == "accepted")
        masked += info["masked"]
    assert 0 < masked < 2000


def test_the_holding_time_is_hidden_unless_asked_for():
    def first(holding, **options):
        with open("trace.csv", "w") as file:
            file.write("arrival,holding,source,target,max_cost,min_resource\n")
            file.write(f"0,1,a,c,2,5\n1,{holding},a,c,2,5\n")
        env = AdmissionEnv(line(), set={"workload.trace": "trace.csv"}, **options)
        env.reset(seed=0)
        return list(env.step(0)[0])

    assert first(1) == first(50)
    assert first(1, holding_time=True) != first(50, holding_time=True)


def test_a_trace_is_truncated_at_its_end_and_starts_again():
    slp_sim.run(line(7), decisions="trace.csv")
    env = AdmissionEnv(line(), set={"workload.trace": "trace.csv"})
    episodes = []
    for _ in range(2):
        env.reset()
        episodes.append([env.step(1)[1:4] for _ in range(7)])
    assert episodes[0] == episodes[1]
    assert [step[1:] for step in episodes[0]] == [(False, False)] * 6 + [(False, True)]


def assert_same_info(ours, theirs):
    """Gymnasium leaves out a key that no environment has, and only it has `outcome`."""
    for name in ["priced", "action_mask", "masked"]:
        has = theirs.get(f"_{name}", np.zeros(3, bool))
        assert np.array_equal(ours.get(f"_{name}", np.zeros(3, bool)), has)
        assert not has.any() or np.array_equal(ours[name][has], theirs[name][has])
    if "admitted" in ours:
        assert np.array_equal(ours["_admitted"], theirs.get("_outcome", np.zeros(3, bool)))
        assert np.array_equal(ours["admitted"], theirs.get("outcome", np.zeros(3)) == "accepted")


@both
@pytest.mark.parametrize("version", [0, 1])
def test_the_vector_form_equals_single_environments(scenario, version):
    options = {"scenario": scenario, "set": SHORT, "episode_length": 20, "reward": "revenue"}
    options |= {"priced": True, "version": version}
    ours = gymnasium.make_vec(ID, 3, **options)
    theirs = gymnasium.make_vec(ID, 3, vectorization_mode="sync", **options)
    assert isinstance(ours, AdmissionVectorEnv)
    # By step, a seed and whom to reset. At step 20 all three have just been truncated.
    resets = {0: (8, [1, 1, 1]), 20: (None, [0, 1, 0]), 30: (40, [1, 0, 0]), 55: (None, [0, 0, 1])}
    for step, actions in enumerate(np.random.default_rng(0).integers(6, size=(100, 3))):
        if step in resets:
            seed, mask = resets[step]
            a, b = (
                envs.reset(seed=seed, options={"reset_mask": np.array(mask, bool)})
                for envs in [ours, theirs]
            )
            assert np.array_equal(a[0], b[0])
            assert_same_info(a[1], b[1])
        assert np.array_equal(ours.action_masks(), theirs.call("action_masks"))
        a, b = ours.step(actions), theirs.step(actions)
        assert all(map(np.array_equal, a[:4], b[:4]))
        assert_same_info(a[4], b[4])


@pytest.mark.parametrize("mask", [[True], [0, 1], None, [True, False]], ids=str)
def test_a_mistaken_reset_mask_is_refused(mask):
    with pytest.raises(ValueError, match="reset_mask"):
        AdmissionVectorEnv(2, line()).reset(options={"reset_mask": mask})


def test_advance_ignores_no_action():
    vector = AdmissionVectorEnv(2, GRID, set=EXACT, episode_length=7)
    vector.reset(seed=[3, 9])
    rewards = sum(vector.advance([1, 1])[1] for _ in range(300))
    assert list(rewards) == [slp_sim.run(GRID, set=EXACT, seed=s)["accepted"] for s in [3, 9]]


def by_observation(observation, mask):
    return int(observation.sum() * 1000) % mask.sum()


@both
def test_an_agent_sees_as_a_policy_what_it_saw_in_the_environment(scenario):
    overrides = {**SHORT, "run.warmup": 0}
    env = gymnasium.make(ID, scenario=scenario, set=overrides, priced=True, holding_time=True)
    observation, _ = env.reset(seed=6)
    for _ in range(300):
        observation = env.step(by_observation(observation, env.unwrapped.action_masks()))[0]
    policy = agent_policy(by_observation, env)
    expected = env.unwrapped.summary()
    assert counts(slp_sim.run(scenario, set=overrides, seed=6, policy=policy)) == counts(expected)

    options = {"set": overrides, "seed": 6, "sweep": {}, "replications": 1, "out": "study"}
    results = slp_sim.compare(scenario, policies=["exact", policy], jobs=2, **options)
    assert results["results"][1]["acceptance_rate"] == expected["acceptance_rate"]
    assert slp_sim.compare(scenario, policies=["exact", policy], **options)["runs"]["done"] == 0


class Shifted(gymnasium.ActionWrapper):
    def action(self, action):
        return action + 1


class Halved(gymnasium.RewardWrapper):
    def reward(self, reward):
        return reward / 2


class Delayed(wrappers.TimeLimit):
    def step(self, action):
        return super().step(0)


class Unmasked(gymnasium.Wrapper):
    def action_masks(self):
        return np.ones(6, bool)


class Rejecting(AdmissionEnv):
    def step(self, action):
        return super().step(0)


def single(**options):
    return gymnasium.make(ID, scenario=line(), **options)


def vector():
    return gymnasium.make_vec(ID, 2, scenario=line())


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("Shifted", lambda: Halved(Shifted(single()))),
        ("Delayed", lambda: Delayed(single(), 5)),
        ("Unmasked", lambda: Unmasked(single())),
        ("Rejecting", lambda: Rejecting(line())),
        ("FrameStackObservation", lambda: wrappers.FrameStackObservation(single(), 1)),
        ("StickyAction", lambda: wrappers.StickyAction(single(), 0.5)),
        ("NormalizeObservation", lambda: wrappers.NormalizeObservation(single())),
        ("TransformAction", lambda: wrappers.vector.TransformAction(vector(), abs)),
        ("Shifted", lambda: SyncVectorEnv([single, lambda: Shifted(single())])),
        ("not an environment", lambda: GRID),
    ],
)
def test_an_agent_is_refused_with_a_wrapper_that_its_policy_would_lack(name, make):
    with pytest.raises(ValueError, match=name):
        agent_policy(by_observation, make())


@pytest.mark.parametrize(
    "make",
    [
        lambda: Halved(wrappers.RecordEpisodeStatistics(single(max_episode_steps=5))),
        lambda: wrappers.Autoreset(wrappers.NormalizeReward(wrappers.ClipReward(single(), 0, 1))),
        lambda: wrappers.vector.DictInfoToList(wrappers.vector.RecordEpisodeStatistics(vector())),
        lambda: wrappers.vector.NormalizeReward(wrappers.vector.ClipReward(vector(), 0, 1)),
        lambda: SyncVectorEnv([single, single]),
    ],
)
def test_an_agent_may_have_learnt_through_wrappers_of_rewards_and_episodes(make):
    policy = agent_policy(lambda observation, mask: 1, make())
    assert slp_sim.run(line(), policy=policy)["accepted"] == slp_sim.run(line())["accepted"] > 0


def test_an_agent_is_refused_on_a_network_of_another_size():
    with pytest.raises(ValueError, match="trained on"):
        slp_sim.run(GRID, policy=agent_policy(by_observation, AdmissionEnv(line())))


@pytest.mark.parametrize("action", [-1, 6, 10**30, 1.5, np.nan, None, "1", [1, 1]])
def test_an_action_outside_the_space_is_refused(action):
    env, vector = AdmissionEnv(line()), AdmissionVectorEnv(2, line())
    env.reset(), vector.reset()
    with pytest.raises(ValueError):
        env.step(action)
    with pytest.raises(ValueError):
        vector.step([1, action])
    assert env.step(np.array(1))[1] == 1


@pytest.mark.parametrize(
    "options",
    [
        {"candidates": 0},
        {"candidates": 10**9},
        {"episode_length": 0},
        {"reward": "profit"},
        {"version": 2},
    ],
    ids=str,
)
def test_a_mistaken_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        AdmissionEnv(line(), **options)


def test_a_step_needs_a_reset():
    with pytest.raises(RuntimeError, match="reset"):
        AdmissionEnv(line()).step(0)
