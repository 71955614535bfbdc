"""Pickles a policy for a worker process, and checks that the worker runs the same code."""

import io
import linecache
import marshal
import pickle
from dataclasses import dataclass
from types import CodeType
from typing import Any

import cloudpickle  # type: ignore[import-untyped]

from ._fingerprint import digest_of_parts, imported_parts
from ._policies import PolicyAdapter


def _code(marshalled: bytes, lines: list[str]) -> CodeType:
    code: CodeType = marshal.loads(marshalled)
    if lines:
        linecache.cache[code.co_filename] = (sum(map(len, lines)), None, lines, code.co_filename)
    return code


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Keeps the file and the source of code, even a notebook's, so that a traceback shows them."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            return _code, (marshal.dumps(value), linecache.getlines(value.co_filename))
        return super().reducer_override(value)


@dataclass(frozen=True)
class PickledPolicy:
    pickled: bytes
    imported: list[tuple[str, str]]
    digest: str | None

    @classmethod
    def of(cls, adapter: PolicyAdapter) -> "PickledPolicy":
        _Pickler(buffer := io.BytesIO()).dump(adapter)
        imported = imported_parts(adapter.policy)
        return cls(buffer.getvalue(), imported, digest_of_parts(imported))

    def load(self) -> PolicyAdapter:
        """Each run loads its own copy, so that no state carries over, even in a closure."""
        adapter: PolicyAdapter = pickle.loads(self.pickled)
        return adapter

    def check(self) -> None:
        """Fails if the caller changed a module's variable, or loaded an older version of it."""
        self.load()
        if digest_of_parts(self.imported) != self.digest:
            modules = ", ".join(sorted({f"`{module}`" for module, _ in self.imported}))
            raise ImportError(f"importing {modules} afresh gives other code or values")
