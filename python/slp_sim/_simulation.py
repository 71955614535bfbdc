"""A simulation that its caller steps."""

import json
from collections.abc import Iterator
from typing import Any

from . import _native
from ._native import Network, Record, Request, View
from ._policies import Reply
from ._scenarios import Overrides, ScenarioLike, resolve, source_of, whole_number
from ._warnings import ScenarioWarning, remark


class Simulation:
    """One run, which gives its requests one by one, those of the warm-up first.

    The arguments are those of `run`. With a `replication` above 0 it has the requests of that
    replication of `compare`.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        *,
        set: Overrides | None = None,
        network: object = None,
        seed: int | None = None,
        requests: int | None = None,
        replication: int = 0,
        audit: bool = False,
    ) -> None:
        with source_of(scenario, set, network, {"seed": seed, "run.requests": requests}) as source:
            draft = source.draft()
            resolved = resolve(draft)
        self._native = _native.Simulation(
            resolved,
            draft,
            replication=whole_number("replication", replication, 0),
            audit=bool(audit),
            label="by-hand",
            epsilon=0,
            files=[],
        )

    @property
    def network(self) -> Network:
        """The network as configured."""
        return self._native.network

    def next_request(self) -> tuple[Request, View] | None:
        """Advances to the next request. The same request is returned until it is answered."""
        return self._native.next_request()

    def __iter__(self) -> Iterator[tuple[Request, View]]:
        last = 0
        while waiting := self._native.next_request():
            if waiting[0].id == last:
                raise RuntimeError(f"request {last} got no answer; call apply() or step() for each")
            last = waiting[0].id
            yield waiting

    def departures(self) -> list[tuple[int, float]]:
        """The id and the time of each request that has left since the last decision."""
        return self._native.departures()

    def apply(self, answer: Reply) -> Record:
        """Decides the waiting request. After an `ImpossibleAnswer` it still waits."""
        return self._native.apply(answer)

    def step(self) -> Record | None:
        """Lets the scenario's own policy decide the next request. At the end it returns None."""
        return self._native.step()

    def summary(self) -> dict[str, Any]:
        """The results so far, as `run` returns them."""
        summary: dict[str, Any] = json.loads(self._native.summary())
        return summary

    def finish(self) -> dict[str, Any]:
        """Ends the run wherever it is, and returns the results."""
        summary: dict[str, Any] = json.loads(self._native.finish())
        remark(summary["warnings"], ScenarioWarning)
        return summary
