"""`compare`: several policies at every point of a sweep, with replications."""

import dataclasses
import hashlib
import json
import os
import re
import tempfile
import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from . import _native
from ._dependencies import script_arguments
from ._fingerprint import fingerprint, script_fingerprint
from ._policies import PolicyAdapter, PolicyLike, is_built_in
from ._results import Comparison
from ._scenarios import AnyPath, Overrides, ScenarioLike, source_of, whole_number
from ._study import Entry, Study
from ._warnings import Note, ScenarioWarning, remark
from ._workers import CannotSend, run_in_workers

Progress = Callable[[int, int], object]

_SHARDS_WITH_ARGUMENTS = (
    "this shard will be merged only by a script with the same arguments, since a policy may read "
    "them; if yours differ from shard to shard, write `del sys.argv[1:]` once you have read them"
)


def _listed(policies: Any) -> list[Any]:
    """A `PolicyAdapter` for each Python policy, and a scenario's entry for each built-in one."""
    if isinstance(policies, str) or not isinstance(policies, Iterable):
        raise ValueError("`policies` is not a list; write it like ['exact', my_policy]")
    if not isinstance(policies, Mapping):
        return [policy if is_built_in(policy) else PolicyAdapter(policy) for policy in policies]
    return [
        {**({"name": policy} if isinstance(policy, str) else policy), "label": label}
        if is_built_in(policy)
        else PolicyAdapter(policy, label)
        for label, policy in policies.items()
    ]


def _version(adapter: PolicyAdapter, is_shard: bool) -> str:
    try:
        return fingerprint(adapter.policy)
    except Exception as error:
        problem = f"there is no telling whether `{adapter.label}` has changed ({error})"
    if (declared := getattr(adapter.policy, "version", None)) is not None:
        return f"declared {declared}"
    remedy = "give it an attribute `version`, and change that whenever it does"
    if is_shard:
        raise ValueError(f"{problem}, so its shards could not be merged; {remedy}")
    remark([f"{problem}, so its runs are never reused; {remedy}"], Note)
    return uuid.uuid4().hex


def _versions(adapters: list[PolicyAdapter], is_shard: bool) -> list[str]:
    """The version under which each policy's runs are stored."""
    if not adapters:
        return []
    if is_shard and script_arguments():
        remark([_SHARDS_WITH_ARGUMENTS], Note)
    versions = [_version(adapter, is_shard) for adapter in adapters]
    # This must come second: fingerprinting a policy loads the modules that it imports lazily.
    script = script_fingerprint()
    return [hashlib.sha256(f"{version} {script}".encode()).hexdigest() for version in versions]


def _shard(shard: Any) -> tuple[int, int]:
    text = "/".join(map(str, shard)) if isinstance(shard, tuple | list) else str(shard)
    parts = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not parts or int(parts[1]) >= int(parts[2]):
        raise ValueError(f"`shard` is {shard!r}; write it as (I, N) with I from 0 to N − 1")
    return int(parts[1]), int(parts[2])


def _cores() -> int:
    # Unlike `cpu_count`, the affinity mask respects a Slurm allocation.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _results(compared: _native.Compared) -> Comparison:
    remark(compared.notes, Note)
    return Comparison(json.loads(compared.json), compared.text, dict(compared.files))


def _in_processes(study: Study, jobs: int, progress: Progress | None) -> Comparison:
    missing: list[int] = []
    # A dry run: `append` returns None, so this lists the missing runs and claims none.
    found = _results(study.execute(claim=missing.append))
    if not missing:
        return found
    try:
        tell = progress or (lambda done, total: None)
        run_in_workers(study, min(jobs, len(missing)), lambda done: tell(done, len(missing)))
    except CannotSend as problem:
        remark([f"{problem}, so this comparison uses one core"], Note)
        return _results(study.execute(progress=progress))
    merged = study.execute()
    fields, reused = json.loads(merged.json), found["runs"]["reused"]
    counts = "Did {done} runs and found {reused} in".format
    before = counts(**fields["runs"])
    fields["runs"].update(reused=reused, done=len(missing))
    text = merged.text.replace(before, counts(**fields["runs"]))
    return Comparison(fields, text, dict(merged.files))


def _without_a_folder(study: Study, jobs: int, progress: Progress | None) -> Comparison:
    with tempfile.TemporaryDirectory(prefix="slp-sim-") as folder:
        results = _in_processes(dataclasses.replace(study, out=folder), jobs, progress)
    about_folder = (
        rf"Did \d+ runs and found \d+ in {re.escape(folder)}\. |Report: {re.escape(folder)}.*"
    )
    return Comparison(
        {**results, "out": None}, re.sub(about_folder, "", str(results)), results._files
    )


def compare(
    scenario: ScenarioLike,
    *,
    policies: Iterable[PolicyLike] | Mapping[str, PolicyLike] | None = None,
    out: AnyPath | None = None,
    set: Overrides | None = None,
    network: object = None,
    sweep: Mapping[str, Any] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    requests: int | None = None,
    jobs: int | None = None,
    shard: tuple[int, int] | str | None = None,
    audit: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """Does what `slp-sim compare` does, with your own policies among the built-in ones.

    `policies`, `sweep` and `replications` replace those of the scenario; a dict of policies gives
    each its label. With `out`, runs are kept in that folder and reused. `progress` is called with
    the runs done and the runs to do. The other arguments are as for `run`.
    """
    listed = None if policies is None else _listed(policies)
    adapters = [policy for policy in listed or [] if isinstance(policy, PolicyAdapter)]
    versions = [""] * len(adapters) if out is None else _versions(adapters, shard is not None)
    entries = list(map(Entry.of, adapters, versions))
    jobs = _cores() if jobs is None else whole_number("jobs", jobs, 1)
    keys = {
        "seed": seed,
        "run.requests": requests,
        "compare.policies": listed
        and [p.entry() if isinstance(p, PolicyAdapter) else p for p in listed],
        "compare.sweep": sweep,
        "compare.replications": replications,
    }
    with source_of(scenario, set, network, keys, graphs=out) as source:
        folder = None if out is None else os.fspath(out)
        study = Study(
            source, entries, folder, None if shard is None else _shard(shard), bool(audit)
        )
        if not entries or jobs == 1:
            results = _results(study.execute(jobs, progress=progress))
        elif folder is None and shard is None:
            results = _without_a_folder(study, jobs, progress)
        else:
            results = _in_processes(study, jobs, progress)
    remark(results["warnings"], ScenarioWarning)
    return results
