"""`find`: the value of a key at which blocking meets a target."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import _native
from ._compare import _cores, _listed
from ._policies import PolicyAdapter, PolicyLike
from ._scenarios import Overrides, ScenarioLike, source_of, whole_number
from ._study import Entry
from ._warnings import Note, ScenarioWarning, remark


@dataclass(frozen=True)
class Goal:
    key: str
    between: Sequence[float]
    blocking: float
    precision: float | None
    max_requests: int | None


def _range(between: Any) -> list[float]:
    try:
        low, high = map(float, () if isinstance(between, str) else between)
    except (TypeError, ValueError):
        raise ValueError(f"`between` is {between!r}; write two numbers, like (1, 20)") from None
    return [low, high]


def find(
    scenario: ScenarioLike,
    *,
    vary: str,
    between: Sequence[float],
    blocking: float,
    policies: Iterable[PolicyLike] | Mapping[str, PolicyLike] | None = None,
    set: Overrides | None = None,
    network: object = None,
    seed: int | None = None,
    precision: float | None = None,
    max_requests: int | None = None,
    jobs: int | None = None,
    progress: Callable[[str, tuple[float, float], int], object] | None = None,
) -> dict[str, Any]:
    """Finds for each policy the value of the key `vary` that gives this `blocking` probability.

    It returns what `slp-sim find --json` prints. `progress` is called with a policy's label, its
    interval so far and the requests simulated. With a policy of your own the search uses one core.
    The other arguments are as for `compare`.
    """
    listed = None if policies is None else _listed(policies)
    entries = [Entry.of(p) for p in listed or [] if isinstance(p, PolicyAdapter)]
    jobs = _cores() if jobs is None else whole_number("jobs", jobs, 1)
    if max_requests is not None:
        max_requests = whole_number("max_requests", max_requests, 1)
    goal = Goal(vary, _range(between), blocking, precision, max_requests)
    keys = {
        "seed": seed,
        "compare.policies": listed
        and [p.entry() if isinstance(p, PolicyAdapter) else p for p in listed],
    }
    with source_of(scenario, set, network, keys) as source:
        text, notes = _native.find(source.draft(), goal, entries, jobs=jobs, progress=progress)
    found: dict[str, Any] = json.loads(text)
    remark(notes, Note)
    remark(found["warnings"], ScenarioWarning)
    return found
