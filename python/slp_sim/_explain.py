"""`check` and `explain`, which say why requests are rejected."""

import json
from typing import Any

from ._policies import PolicyLike
from ._run import start_simulation
from ._scenarios import Overrides, ScenarioLike, resolve, source_of, whole_number
from ._warnings import ScenarioWarning, remark


class CommandResult(dict[str, Any]):
    """What a command prints with `--json`. Printing it gives the command's own text."""

    def __init__(self, fields: str, text: str) -> None:
        super().__init__(json.loads(fields))
        self._text = text

    def __str__(self) -> str:
        return self._text.rstrip()


def check(
    scenario: ScenarioLike, *, set: Overrides | None = None, network: object = None
) -> CommandResult:
    """Does what `slp-sim check` does. `never_admissible` is among the results."""
    with source_of(scenario, set, network, {}) as source:
        checked = CommandResult(*resolve(source.draft()).check())
    remark(checked["warnings"], ScenarioWarning)
    return checked


def explain(
    scenario: ScenarioLike,
    request: int,
    *,
    policy: PolicyLike | None = None,
    set: Overrides | None = None,
    network: object = None,
    seed: int | None = None,
    requests: int | None = None,
    replication: int = 0,
) -> CommandResult:
    """Replays a `run` up to the request with this `id`, and shows the state that it found."""
    request = whole_number("request", request, 1)
    replication = whole_number("replication", replication, 0)
    with source_of(scenario, set, network, {"seed": seed, "run.requests": requests}) as source:
        simulation, adapter = start_simulation(source, policy, replication=replication)
    if adapter:
        return CommandResult(*simulation.explain(adapter.decide_until(simulation, request)))
    return CommandResult(*simulation.explain_own(request))
