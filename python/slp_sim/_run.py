"""One run from start to end."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native
from ._policies import PolicyAdapter, PolicyLike, is_built_in
from ._scenarios import AnyPath, Overrides, ScenarioLike, Source, as_text, resolve, source_of
from ._tables import read_table, require_pandas
from ._warnings import ScenarioWarning, remark

if TYPE_CHECKING:
    import pandas


def start_simulation(
    source: Source,
    policy: PolicyLike | None,
    *,
    replication: int = 0,
    audit: bool = False,
    files: Mapping[str, AnyPath | None] | None = None,
) -> tuple[_native.Simulation, PolicyAdapter | None]:
    """A simulation, and an adapter for a Python policy. With `files`, the run must be finite."""
    adapter = None if policy is None or is_built_in(policy) else PolicyAdapter(policy)
    draft = chosen = source.draft()
    if policy is not None:
        chosen = draft.with_policy(as_text(adapter.entry() if adapter else policy))
    resolved = resolve(chosen)
    if files is not None:
        resolved.require_an_end()
    simulation = _native.Simulation(
        resolved,
        draft,
        replication=replication,
        audit=audit,
        label=None,
        epsilon=adapter.epsilon if adapter else 0,
        files=[(table, path) for table, path in (files or {}).items() if path is not None],
    )
    return simulation, adapter


def run(
    scenario: ScenarioLike,
    *,
    policy: PolicyLike | None = None,
    set: Overrides | None = None,
    network: object = None,
    seed: int | None = None,
    requests: int | None = None,
    audit: bool = False,
    decisions: AnyPath | None = None,
    timeseries: AnyPath | None = None,
    pools: AnyPath | None = None,
    links: AnyPath | None = None,
) -> dict[str, Any]:
    """Simulates a scenario, and returns what `slp-sim run --json` prints.

    `policy` is the name of a built-in policy, a dict of its keys, or a policy of your own. `set`
    overrides keys such as "run.requests", and `network` replaces the network, also by a NetworkX
    graph. `decisions`, `timeseries`, `pools` and `links` name CSV files to write.
    """
    files = {"decisions": decisions, "timeseries": timeseries, "pools": pools, "links": links}
    with source_of(scenario, set, network, {"seed": seed, "run.requests": requests}) as source:
        simulation, adapter = start_simulation(source, policy, audit=bool(audit), files=files)
    try:
        if adapter:
            adapter.decide_all(simulation)
        else:
            simulation.run_to_end()
        summary: dict[str, Any] = json.loads(simulation.finish())
    finally:
        simulation.close()
    remark(summary["warnings"], ScenarioWarning)
    return summary


def _table(name: str, scenario: ScenarioLike, options: dict[str, Any]) -> "pandas.DataFrame":
    require_pandas()
    with tempfile.TemporaryDirectory(prefix="slp-sim-") as folder:
        path = Path(folder, f"{name}.csv")
        file: dict[str, Any] = {name: path}
        run(scenario, **options, **file)
        with path.open(encoding="utf-8", newline="") as table:
            return read_table(table)


def decisions(scenario: ScenarioLike, **options: Any) -> "pandas.DataFrame":
    """Does a `run` with these options, and returns a row for each request."""
    return _table("decisions", scenario, options)


def timeseries(scenario: ScenarioLike, **options: Any) -> "pandas.DataFrame":
    """Does a `run` with these options, and returns a row for each window of simulated time."""
    return _table("timeseries", scenario, options)


def pools(scenario: ScenarioLike, **options: Any) -> "pandas.DataFrame":
    """Does a `run` with these options, and returns each pool's capacity, utilisation and blame."""
    return _table("pools", scenario, options)


def links(scenario: ScenarioLike, **options: Any) -> "pandas.DataFrame":
    """Like `pools`, for each link's bandwidth."""
    return _table("links", scenario, options)
