"""The description of a comparison, from which any process can execute its runs."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from . import _native
from ._policies import PolicyAdapter
from ._scenarios import Source

# In a list or a block, a scenario quotes text as JSON does, but only where it has to.
_ITEM = re.compile(r'"(?:[^"\\]|\\.)*"|[^\[\]{},:" ][^\[\]{},:"]*')


def _scalar(text: str) -> Any:
    words = {"true": True, "false": False, "null": None}
    for read in (words.__getitem__, int, float):
        with suppress(KeyError, ValueError):
            return read(text)
    return text


def _as_json(item: re.Match[str]) -> str:
    if item[0].startswith('"'):
        return item[0]
    is_key = item.string.startswith(":", item.end())
    return json.dumps(item[0] if is_key else _scalar(item[0]))


def _value(text: str) -> Any:
    """A swept value, from the text that the results show for it."""
    if text.startswith(("[", "{")):
        with suppress(ValueError):
            return json.loads(_ITEM.sub(_as_json, text))
    return _scalar(text)


@dataclass(frozen=True)
class Entry:
    """A Python policy in a comparison. Runs are reused while its label and version stay."""

    label: str
    version: str
    parameters: Sequence[str]
    epsilon: float
    adapter: Callable[[], PolicyAdapter]

    @classmethod
    def of(cls, adapter: PolicyAdapter, version: str = "") -> "Entry":
        return cls(adapter.label, version, adapter.parameters(), adapter.epsilon, lambda: adapter)

    def play(self, simulation: _native.Simulation, swept: Sequence[tuple[str, str]]) -> None:
        """Decides every request of one run. The native module calls this method by name."""
        parameters = {name: _value(text) for name, text in swept}
        self.adapter().for_one_run(parameters).decide_all(simulation)


@dataclass(frozen=True)
class Study:
    source: Source
    entries: Sequence[Entry]
    out: str | None
    shard: tuple[int, int] | None
    audit: bool

    def execute(
        self,
        jobs: int = 1,
        claim: Callable[[int], object] | None = None,
        progress: Callable[[int, int], object] | None = None,
    ) -> _native.Compared:
        """Does the missing runs, skipping those for whose number `claim` returns a false value."""
        return _native.compare(self.source.draft(), self, jobs=jobs, claim=claim, progress=progress)
