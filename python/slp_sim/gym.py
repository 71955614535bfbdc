"""Admission as a Gymnasium environment.

    env = gymnasium.make("slp_sim.gym:Admission-v1", scenario="configs/grid.yaml")

A step is one request. Action 0 rejects it, and the others admit it on that candidate.
"""

import json
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, cast

import gymnasium
import numpy
from gymnasium.spaces import Box, Discrete
from gymnasium.utils import seeding
from gymnasium.vector.utils import batch_space
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import Answer, Request, View
from ._policies import DECLINE, Decides, Reply
from ._scenarios import Overrides, ScenarioLike, resolve, source_of, whole_number
from ._warnings import ScenarioWarning, remark
from ._wrappers import innermost

__all__ = ["AdmissionEnv", "AdmissionVectorEnv", "agent_policy"]

Floats = NDArray[numpy.float32]
Flags = NDArray[numpy.bool_]

_SAME_REQUESTS = (
    "without a seed, Admission-v0 takes the scenario's, so every copy of it gets the same "
    "requests; give `reset` a seed, or use Admission-v1 (the option `version=1`)"
)


@dataclass(frozen=True)
class _Observation:
    """The options that determine an observation."""

    candidates: int
    priced: bool
    holding_time: bool
    classes: Sequence[str]


class _Admission:
    """What the single and the vector environment share."""

    _np_random: numpy.random.Generator | None
    _np_random_seed: int | None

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
        version: int,
    ) -> "tuple[gymnasium.Space[Any], gymnasium.Space[Any]]":
        if reward not in ("acceptance", "revenue"):
            raise ValueError(f"`reward` is {reward!r}; give 'acceptance' or 'revenue'")
        if version not in (0, 1):
            raise ValueError(f"`version` is {version!r}; give 0 or 1")
        self._version, self._has_started = version, False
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

    def _reset(self, seeds: Sequence[int | None], chosen: Sequence[bool]) -> Floats:
        if not self._has_started and None in seeds:
            if self._version == 0:
                remark([_SAME_REQUESTS], ScenarioWarning)
            else:
                first = self._random_seed()
                seeds = [first + i if seed is None else seed for i, seed in enumerate(seeds)]
        observations = self._native.reset(seeds, chosen)
        self._has_started = True
        return observations

    def _random_seed(self) -> int:
        """Gymnasium asks for entropy, unless the environment already has a generator."""
        if self._np_random is not None:
            return int(self._np_random.integers(2**63))
        # Gymnasium's own seed has 128 bits, too many to pass to `reset` to repeat the requests.
        seed = secrets.randbits(63)
        self._np_random, self._np_random_seed = seeding.np_random(seed)
        return seed


def _seed(seed: int | None) -> int | None:
    return None if seed is None else whole_number("seed", seed, 0)


class AdmissionEnv(_Admission, gymnasium.Env[Floats, Any]):
    """One stream of requests, cut into episodes of `episode_length`.

    `reward` is 1 for an admission, or else its revenue. With `priced`, that policy's answer is
    among the candidates. With `holding_time`, the observation shows it. `version=1` makes it
    `Admission-v1`, which draws a seed if it is given none, and has `info["action_mask"]`.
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
        version: Literal[0, 1] = 0,
        render_mode: None = None,
    ) -> None:
        self.observation_space, self.action_space = self._open(
            1,
            scenario,
            candidates,
            episode_length,
            set,
            network,
            reward,
            priced,
            holding_time,
            version,
        )

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Floats, dict[str, Any]]:
        """Starts the seed's requests, after the warm-up. Without a seed, the stream continues."""
        seed = _seed(seed)
        super().reset(seed=seed)
        observation = self._reset([seed], [True])[0]
        return observation, self._info({}, self._native.priced_actions()[0])

    def _info(self, info: dict[str, Any], priced: int) -> dict[str, Any]:
        if self._observation.priced:
            info["priced"] = priced
        if self._version:
            # This is the type that `action_space.sample` takes.
            info["action_mask"] = self._native.masks().view(numpy.int8)
        return info

    def step(self, action: Any) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        try:
            stepped = self._native.step(action)
        except (TypeError, OverflowError):
            raise ValueError(f"there is no action {action!r}; give a whole number") from None
        observation, reward, is_truncated, outcome, reason, is_masked, priced = stepped
        info = self._info({"outcome": outcome, "reason": reason, "masked": is_masked}, priced)
        return observation, reward, False, is_truncated, info

    def action_masks(self) -> Flags:
        """Which actions exist for the waiting request."""
        return self._native.masks()

    def candidates(self) -> list[Answer]:
        """The candidate answers, for the actions from 1 on."""
        return self._native.candidates()

    def summary(self) -> dict[str, Any]:
        """The results since the last warm-up, as `run` returns them."""
        return {**json.loads(self._native.summary()), "policy": "agent"}


def _vector_info(present: Flags, **columns: NDArray[Any]) -> dict[str, Any]:
    """In Gymnasium's vector form, `_name` says which environments have a value for `name`."""
    return columns | {f"_{name}": present.copy() for name in columns}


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
        """Environment i gets the seed `seed + i`, or its own from a list.

        With `options={"reset_mask": flags}`, only the environments that are flagged are reset.
        """
        chosen = self._chosen((options or {}).get("reset_mask", self._everywhere))
        if isinstance(seed, Sequence | numpy.ndarray):
            seeds = [_seed(own) for own in seed]
        else:
            first = _seed(seed)
            super().reset(seed=first)
            seeds = [None if first is None else _seed(first + i) for i in range(self.num_envs)]
        if len(seeds) != self.num_envs:
            raise ValueError(f"there are {len(seeds)} seeds for {self.num_envs} environments")
        return self._reset(seeds, chosen.tolist()), self._info(chosen)

    def _chosen(self, reset_mask: ArrayLike) -> Flags:
        chosen = numpy.asarray(reset_mask)
        if chosen.dtype != numpy.bool_ or chosen.shape != (self.num_envs,):
            raise ValueError(
                f"`reset_mask` is {reset_mask!r}; give True or False for each of the "
                f"{self.num_envs} environments"
            )
        if not (self._has_started or chosen.all()):
            raise ValueError("the first reset must start every environment; leave out `reset_mask`")
        return chosen

    def _waiting(self) -> dict[str, NDArray[Any]]:
        """What `info` tells of the waiting requests, with a row for each environment."""
        columns: dict[str, NDArray[Any]] = {}
        if self._observation.priced:
            columns["priced"] = numpy.array(self._native.priced_actions())
        if self._version:
            columns["action_mask"] = self.action_masks().view(numpy.int8)
        return columns

    def _info(self, present: Flags) -> dict[str, Any]:
        return _vector_info(present, **self._waiting())

    def _step_all(
        self, actions: ArrayLike, resets_at_once: bool
    ) -> tuple[Floats, NDArray[numpy.float64], Flags, Flags, Flags, Flags]:
        try:
            return self._native.step_all(numpy.asarray(actions).tolist(), resets_at_once)
        except (TypeError, OverflowError):
            raise ValueError("give a whole number as the action of each environment") from None

    def step(self, actions: ArrayLike) -> tuple[Floats, Any, Flags, Flags, dict[str, Any]]:
        observations, rewards, truncations, admitted, masked, did = self._step_all(actions, False)
        terminations = numpy.zeros(self.num_envs, numpy.bool_)
        info = self._info(self._everywhere) | _vector_info(did, admitted=admitted, masked=masked)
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
    first, *others = found = innermost(env)
    if not all(isinstance(inner, _Admission) for inner in found):
        raise ValueError("`env` is not an environment of slp_sim.gym; give the one that was used")
    if any(other._observation != first._observation for other in others):
        raise ValueError("the environments in `env` have different options; give one of them")
    return cast(_Admission, first)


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


for _version in (0, 1):
    gymnasium.register(
        f"Admission-v{_version}",
        entry_point="slp_sim.gym:AdmissionEnv",
        vector_entry_point="slp_sim.gym:AdmissionVectorEnv",
        kwargs={"version": _version},
    )
