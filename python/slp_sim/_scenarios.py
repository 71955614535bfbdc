"""A path or a dict with its overrides, as the text that the command line would be given."""

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

from . import _native
from ._graphs import import_defaults, is_graph, node_link
from ._warnings import Note, remark

AnyPath = str | os.PathLike[str]
ScenarioLike = AnyPath | Mapping[str, Any]
Overrides = Mapping[str, Any]

_UNPRINTABLE = re.compile(r"[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")


def _plain(value: Any, graphs: Path | None, key: str = "") -> Any:
    """The value as JSON holds it. A graph is saved in `graphs`, and named by its path."""
    if graphs and is_graph(value):
        path = str(_save(node_link(value), graphs))
        return {"import": {"file": path, **import_defaults(value)}} if key == "network" else path
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item, graphs, str(name)) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, graphs, key) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Decimal):
        return str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    where = f"`{key}`: " if key else ""
    raise ValueError(f"{where}a scenario cannot hold {value!r}; give a number, text, list or dict")


def _save(graph: str, folder: Path) -> Path:
    path = folder.absolute() / f"graph-{hashlib.sha256(graph.encode()).hexdigest()[:16]}.json"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Shards may save the same graph at once, and none must read half of it.
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(graph.encode())
        os.chmod(file.name, folder.stat().st_mode & 0o666)
        os.replace(file.name, path)
    except OSError as error:
        raise ValueError(f"cannot write to {folder}: {error}; choose another `out`") from error
    return path


def as_text(value: Any, graphs: Path | None = None, key: str = "") -> str:
    """The value as it would follow `--set key=`."""
    plain = _plain(value, graphs, key)
    if isinstance(plain, str):
        return plain
    # YAML cannot read JSON's surrogate pairs, so escape only the characters that it forbids.
    text = json.dumps(plain, ensure_ascii=False)
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


@dataclass(frozen=True)
class Source:
    """All that another process needs to read the same scenario."""

    path: str | None
    text: str
    assignments: tuple[str, ...]

    def draft(self) -> _native.Draft:
        if self.path is None:
            draft = _native.Draft.from_yaml(self.text)
        else:
            draft = _native.Draft.load(self.path)
        for assignment in self.assignments:
            draft = draft.set(assignment)
        return draft


@contextmanager
def source_of(
    scenario: ScenarioLike,
    overrides: Overrides | None,
    network: object,
    keys: Overrides,
    graphs: AnyPath | None = None,
) -> Iterator[Source]:
    """Applies `keys` last, skipping None. Graphs are saved in `graphs`, or a temporary folder."""
    if not isinstance(scenario, str | os.PathLike | Mapping):
        raise ValueError(f"{scenario!r} is not a scenario; give a path or a dict")
    if not isinstance(overrides, Mapping | None):
        raise ValueError("`set` is not a dict; write it like {'run.requests': 1000}")
    pairs = [] if network is None else [("network", network)]
    pairs += (overrides or {}).items()
    pairs += [(key, value) for key, value in keys.items() if value is not None]
    with tempfile.TemporaryDirectory(prefix="slp-sim-") as scratch:
        folder = Path(graphs or scratch)
        assignments = tuple(
            f"{key}={as_text(value, folder, str(key).removeprefix('compare.sweep.'))}"
            for key, value in pairs
        )
        if isinstance(scenario, Mapping):
            yield Source(None, as_text(scenario, folder), assignments)
        else:
            yield Source(os.fspath(scenario), "", assignments)


def resolve(draft: _native.Draft) -> _native.Scenario:
    scenario = draft.resolve()
    remark(scenario.notes, Note)
    return scenario


def whole_number(name: str, value: Any, least: int) -> int:
    is_whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not (is_whole and least <= value < 2**64):
        raise ValueError(f"`{name}` is {value!r}; give a whole number of {least} or more")
    return int(value)
