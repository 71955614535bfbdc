"""The vector environment for Stable-Baselines3, which has a vector interface of its own.

Nothing else in the package imports this module, so only its users need Stable-Baselines3.
"""

from typing import Any

import gymnasium
import numpy
from numpy.typing import NDArray
from stable_baselines3.common.vec_env.base_vec_env import VecEnv, VecEnvIndices, VecEnvStepReturn

from ._scenarios import ScenarioLike
from .gym import AdmissionVectorEnv, Floats

__all__ = ["AdmissionVecEnv"]


class AdmissionVecEnv(VecEnv):
    """Many environments, stepped in one call. The options are those of `AdmissionEnv`."""

    def __init__(self, num_envs: int, scenario: ScenarioLike, **options: Any) -> None:
        self.env = env = AdmissionVectorEnv(num_envs, scenario, **options)
        super().__init__(env.num_envs, env.single_observation_space, env.single_action_space)

    def reset(self) -> Floats:
        observations, _ = self.env.reset(seed=self._seeds)
        self._reset_seeds()
        self._reset_options()
        self.reset_infos = self._infos()
        return observations

    def _infos(self) -> list[dict[str, Any]]:
        columns = self.env._waiting().items()
        return [{name: column[i] for name, column in columns} for i in range(self.num_envs)]

    def step_async(self, actions: NDArray[Any]) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, truncations = self.env.advance(self._actions)
        infos = self._infos()
        for i in numpy.flatnonzero(truncations).tolist():
            # The stream goes on, so an episode's last observation is also the next one's first.
            self.reset_infos[i] = dict(infos[i])
            infos[i]["terminal_observation"] = observations[i].copy()
            infos[i]["TimeLimit.truncated"] = True
        return observations, rewards.astype(numpy.float32), truncations, infos

    def close(self) -> None:
        self.env.close()

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [getattr(self.env, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        raise AttributeError(f"`{attr_name}` cannot be set; give options when you make it")

    def env_method(
        self,
        method_name: str,
        *method_args: Any,
        indices: VecEnvIndices = None,
        **method_kwargs: Any,
    ) -> list[Any]:
        if method_name != "action_masks":
            raise AttributeError(f"only `action_masks` can be called, not `{method_name}`")
        masks = self.env.action_masks()
        return [masks[i] for i in self._get_indices(indices)]

    def env_is_wrapped(
        self,
        wrapper_class: type[gymnasium.Wrapper[Any, Any, Any, Any]],
        indices: VecEnvIndices = None,
    ) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
