"""Admission as a Gymnasium environment.

    env = gymnasium.make("slp_sim.gym:Admission-v0", scenario="configs/grid.yaml")

A step is one request. Action 0 rejects it, and the others admit it on that candidate.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import gymnasium
import numpy
from gymnasium.spaces import Box, Discrete
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Answer, Request, View
from ._policies import DECLINE, Decides, Reply
from ._remarks import ScenarioWarning, remark
from ._scenarios import Overrides, ScenarioLike, resolve, source_of, whole_number

__all__ = ["AdmissionEnv", "AdmissionVectorEnv", "agent_policy"]

Floats = NDArray[numpy.float32]
Flags = NDArray[numpy.bool_]

_CHANGE_OBSERVATIONS = (gymnasium.ObservationWrapper, gymnasium.vector.VectorObservationWrapper)


@dataclass(frozen=True)
class _Observation:
    """All that decides what an agent sees."""

    candidates: int
    priced: bool
    holding_time: bool
    classes: Sequence[str]


class _Admission:
    """What the single and the vector environment share."""

    def _open(
        self,
        count: int,
        scenario: ScenarioLike,
        candidates: int,
        episode_length: int,
        set: Overrides | None,
        network: object,
        reward: Literal["acceptance", "revenue"],
        priced: bool,
        holding_time: bool,
    ) -> "tuple[gymnasium.Space[Any], gymnasium.Space[Any]]":
        if reward not in ("acceptance", "revenue"):
            raise ValueError(f"`reward` is {reward!r}; give 'acceptance' or 'revenue'")
        candidates = min(whole_number("candidates", candidates, 2 if priced else 1), 2**31)
        with source_of(scenario, set, network, {}) as source:
            draft = source.draft()
            resolved = resolve(draft)
        self._native = _native.Environments(
            resolved,
            draft,
            count=count,
            candidates=candidates,
            priced=bool(priced),
            holding_time=bool(holding_time),
            length=whole_number("episode_length", episode_length, 1),
            pays_revenue=reward == "revenue",
        )
        remark(self._native.warnings, ScenarioWarning)
        classes = self._native.classes
        self._observation = _Observation(candidates, bool(priced), bool(holding_time), classes)
        self.observation_names: list[str] = self._native.names
        """The name of each number of an observation."""
        return Box(0, 1, (len(self.observation_names),), numpy.float32), Discrete(candidates + 1)


def _seed(seed: int | None) -> int | None:
    return None if seed is None else whole_number("seed", seed, 0)


class AdmissionEnv(_Admission, gymnasium.Env[Floats, Any]):
    """One stream of requests, cut into episodes of `episode_length`.

    `reward` is 1 for an admission, or else its revenue. With `priced`, that policy's answer is
    among the candidates. With `holding_time`, the observation shows it.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        candidates: int = 5,
        episode_length: int = 1000,
        set: Overrides | None = None,
        network: object = None,
        reward: Literal["acceptance", "revenue"] = "acceptance",
        priced: bool = False,
        holding_time: bool = False,
        render_mode: None = None,
    ) -> None:
        self.observation_space, self.action_space = self._open(
            1, scenario, candidates, episode_length, set, network, reward, priced, holding_time
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Floats, dict[str, Any]]:
        """With a seed it starts that seed's requests, after the warm-up. Without, it goes on."""
        seed = _seed(seed)
        super().reset(seed=seed)
        observation = self._native.reset([seed])[0]
        is_priced = self._observation.priced
        return observation, {"priced": self._native.priced_actions()[0]} if is_priced else {}

    def step(self, action: Any) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        try:
            stepped = self._native.step(action)
        except (TypeError, OverflowError):
            raise ValueError(f"there is no action {action!r}; give a whole number") from None
        observation, reward, is_truncated, outcome, reason, is_masked, priced = stepped
        info: dict[str, Any] = {"outcome": outcome, "reason": reason, "masked": is_masked}
        if self._observation.priced:
            info["priced"] = priced
        return observation, reward, False, is_truncated, info

    def action_masks(self) -> Flags:
        """Which actions exist for the waiting request."""
        return self._native.masks()

    def candidates(self) -> list[Answer]:
        """What the actions from 1 on stand for."""
        return self._native.candidates()

    def summary(self) -> dict[str, Any]:
        """The results since the last warm-up, as `run` returns them."""
        return {**json.loads(self._native.summary()), "policy": "agent"}


class AdmissionVectorEnv(_Admission, gymnasium.vector.VectorEnv[Floats, Any, Any]):
    """Many environments, stepped in one call that does not hold the GIL.

    The options are those of `AdmissionEnv`. As usual in Gymnasium, an environment that is truncated
    spends its next step on a reset.
    """

    # Gymnasium 1.0 has this mode alone, and no name for it.
    _modes = getattr(gymnasium.vector, "AutoresetMode", None)
    metadata = {"autoreset_mode": _modes.NEXT_STEP} if _modes else {}

    def __init__(self, num_envs: int, scenario: ScenarioLike, **options: Any) -> None:
        self.num_envs = whole_number("num_envs", num_envs, 1)
        self._everywhere = numpy.ones(self.num_envs, numpy.bool_)
        options = {**(AdmissionEnv.__init__.__kwdefaults__ or {}), **options}
        del options["render_mode"]
        spaces = self._open(self.num_envs, scenario, **options)
        self.single_observation_space, self.single_action_space = spaces
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Floats, dict[str, Any]]:
        """Environment i gets the seed `seed + i`, or its own from a list."""
        if isinstance(seed, Sequence | numpy.ndarray):
            seeds = [_seed(own) for own in seed]
        else:
            first = _seed(seed)
            super().reset(seed=first)
            seeds = [None if first is None else _seed(first + i) for i in range(self.num_envs)]
        if len(seeds) != self.num_envs:
            raise ValueError(f"there are {len(seeds)} seeds for {self.num_envs} environments")
        return self._native.reset(seeds), self._info()

    def _info(self, **columns: NDArray[Any]) -> dict[str, Any]:
        if self._observation.priced:
            columns["priced"] = numpy.array(self._native.priced_actions())
        return columns | {f"_{name}": self._everywhere.copy() for name in columns}

    def _step_all(
        self, actions: ArrayLike, resets_at_once: bool
    ) -> tuple[Floats, NDArray[numpy.float64], Flags, Flags, Flags]:
        try:
            return self._native.step_all(numpy.asarray(actions).tolist(), resets_at_once)
        except (TypeError, OverflowError):
            raise ValueError("give a whole number as the action of each environment") from None

    def step(self, actions: ArrayLike) -> tuple[Floats, Any, Flags, Flags, dict[str, Any]]:
        observations, rewards, truncations, admitted, masked = self._step_all(actions, False)
        terminations = numpy.zeros(self.num_envs, numpy.bool_)
        info = self._info(admitted=admitted, masked=masked)
        return observations, rewards, terminations, truncations, info

    def advance(self, actions: ArrayLike) -> tuple[Floats, NDArray[numpy.float64], Flags]:
        """Like `step`, but a truncated environment is reset at once, so that no action is ignored.

        Returns the observations, rewards and truncations.
        """
        return self._step_all(actions, True)[:3]

    def action_masks(self) -> Flags:
        """Which actions exist, with a row for each environment."""
        return self._native.masks().reshape(self.num_envs, -1)


class _AgentPolicy:
    def __init__(self, agent: Any, observation: _Observation, size: int, label: str) -> None:
        self.label = label
        self._agent, self._observation, self._size = agent, observation, size
        self._observer: _native.Observer | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_observer": None}

    def _act(self, observation: Floats, mask: Flags) -> int:
        if not hasattr(self._agent, "predict"):
            return int(self._agent(observation, mask))
        code = getattr(self._agent.predict, "__code__", None)
        masks = {"action_masks": mask} if code and "action_masks" in code.co_varnames else {}
        return int(self._agent.predict(observation, deterministic=True, **masks)[0])

    def decide(self, request: Request, view: View) -> Reply:
        if self._observer is None or not self._observer.follows(view):
            self._observer = _native.Observer(self._observation, view)
        observation, mask = self._observer.observe(view)
        if len(observation) != self._size:
            raise ValueError(
                f"`{self.label}` observes {self._size} numbers, and this network gives "
                f"{len(observation)}; use one with as many pools and resources as it was trained on"
            )
        if not mask[1]:
            return None
        return self._observer.answer(max(self._act(observation, mask), 0)) or DECLINE


def _unwrapped(env: Any) -> _Admission:
    while not isinstance(env, _Admission):
        attributes = getattr(env, "__dict__", {})
        if isinstance(env, _CHANGE_OBSERVATIONS) or attributes.get("norm_obs"):
            raise ValueError(
                f"{type(env).__name__} changes the observations, and the policy would not; give "
                "the bare environment, with a function that changes them and then asks the agent"
            )
        # Gymnasium's wrappers have `env`, and Stable-Baselines3's have `venv` or `envs`.
        name = next((name for name in ["env", "venv", "envs"] if name in attributes), None)
        if name is None:
            raise ValueError(
                "`env` is not an environment of slp_sim.gym; give the one that was used"
            )
        env = attributes[name][0] if name == "envs" else attributes[name]
    return env


def agent_policy(agent: Any, env: Any, *, label: str = "agent") -> Decides:
    """A trained agent as a policy for `run` and `compare`, which sees what it saw in `env`.

    The agent is a model of Stable-Baselines3, or a function from (observation, mask) to an action.
    """
    env = _unwrapped(env)
    # A model also holds its environment. Its `policy` alone decides, and can be pickled.
    agent = agent.policy if hasattr(getattr(agent, "policy", None), "predict") else agent
    if not (hasattr(agent, "predict") or callable(agent)):
        raise ValueError(f"{agent!r} is not an agent; give a model or a function")
    return _AgentPolicy(agent, env._observation, len(env.observation_names), label)


gymnasium.register(
    "Admission-v0",
    entry_point="slp_sim.gym:AdmissionEnv",
    vector_entry_point="slp_sim.gym:AdmissionVectorEnv",
)
