"""Checks the wrappers of a training environment, since the agent later runs without them."""

from typing import Any

# Observations, actions and masks pass through these methods, in Gymnasium or Stable-Baselines3.
_METHODS = ["reset", "step", "step_async", "step_wait", "action_masks"]
# By package, the classes whose own versions of those methods change none of the three. They are
# given by name, since Stable-Baselines3 may not be installed.
_PASS_THROUGH = {
    "gymnasium": {
        "Autoreset",
        "DictInfoToList",
        "NormalizeReward",
        "OrderEnforcing",
        "PassiveEnvChecker",
        "RecordEpisodeStatistics",
        "RewardWrapper",
        "SyncVectorEnv",
        "TimeLimit",
        "VectorRewardWrapper",
        "VectorWrapper",
        "Wrapper",
    },
    "slp_sim": {"AdmissionEnv", "AdmissionVecEnv", "AdmissionVectorEnv"},
    "stable_baselines3": {
        "DummyVecEnv",
        "Monitor",
        "VecCheckNan",
        "VecEnv",
        "VecEnvWrapper",
        "VecMonitor",
        "VecNormalize",
    },
}


def _is_pass_through(kind: type) -> bool:
    """A subclass is judged by the classes that its methods come from."""
    owners = (next((c for c in kind.__mro__ if name in vars(c)), None) for name in _METHODS)
    return all(
        owner.__name__ in _PASS_THROUGH.get(owner.__module__.partition(".")[0], ())
        for owner in owners
        if owner
    )


def innermost(env: Any) -> list[Any]:
    """The environments inside all the wrappers, which must all be known to change nothing."""
    attributes = getattr(env, "__dict__", {})
    is_normalised = attributes.get("norm_obs")
    if is_normalised or not _is_pass_through(type(env)):
        change = (
            "changes the observations" if is_normalised else "may change observations or actions"
        )
        raise ValueError(
            f"{type(env).__name__} {change}, and the policy would not; give a bare environment "
            "of slp_sim.gym, with a function that makes any such change around the agent"
        )
    # Gymnasium's wrappers have `env`, Stable-Baselines3's have `venv`, and vectors have `envs`.
    inside = [attributes[name] for name in ["env", "venv"] if name in attributes]
    inside = inside or attributes.get("envs", [])
    return [found for inner in inside for found in innermost(inner)] or [env]
