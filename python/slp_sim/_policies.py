"""Policies written in Python: their labels, their parameters, and the loop that calls them."""

import copy
import functools
import inspect
import numbers
import random
import sys
import types
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Final, Protocol

import numpy

from . import _native
from ._native import Answer, Request, View

DECLINE: Final = _native.Decline()
"""The answer that rejects a request by choice, with the reason `declined`."""

Reply = Answer | Iterable[int] | _native.Decline | None


class Decides(Protocol):
    def decide(self, request: Request, view: View, /) -> Reply: ...


BuiltIn = str | Mapping[str, Any]
PolicyLike = BuiltIn | Callable[..., Reply] | Decides | type


def is_built_in(policy: object) -> bool:
    return isinstance(policy, str | Mapping)


def _unwrapped(policy: Any) -> Any:
    return _unwrapped(policy.func) if isinstance(policy, functools.partial) else policy


def _is_class(policy: Any) -> bool:
    return inspect.isclass(_unwrapped(policy))


def _is_function(policy: Any) -> bool:
    return inspect.isroutine(_unwrapped(policy))


def _copy(policy: Any) -> Any:
    """A deep copy that shares only what cannot be copied, such as an open file or a lock."""
    try:
        return copy.deepcopy(policy)
    except Exception:  # An object's own copying code may raise anything.
        if inspect.ismethod(policy):
            return types.MethodType(policy.__func__, _copy(policy.__self__))
    duplicate = copy.copy(policy)
    for name, value in getattr(policy, "__dict__", {}).items():
        with suppress(Exception):
            vars(duplicate)[name] = copy.deepcopy(value, {id(policy): duplicate})
    return duplicate


class PolicyAdapter:
    """Wraps a function of (request, view), or a class or object with `decide` or `__call__`."""

    def __init__(self, policy: Any, label: str | None = None) -> None:
        inner = _unwrapped(policy)
        kind = inner if inspect.isclass(inner) else type(inner)
        if not (hasattr(inner, "decide") or "__call__" in dir(kind)):
            raise ValueError(
                f"{policy!r} is not a policy; give the name of a built-in one, a function of "
                "(request, view), or a class with the method `decide(request, view)`"
            )
        self.policy = policy
        name = getattr(inner, "__name__", kind.__name__).strip("<>")
        self.label = label or self._attribute("label", str) or name
        # Not `epsilon`, which a learning policy may well use for something else.
        self.epsilon = float(self._attribute("tolerance", numbers.Real) or 0)

    def _attribute(self, name: str, kind: type) -> Any:
        values = (getattr(owner, name, None) for owner in [self.policy, _unwrapped(self.policy)])
        return next((value for value in values if isinstance(value, kind)), None)

    def entry(self) -> dict[str, str]:
        """The policy's item in a scenario's `compare.policies`."""
        return {"name": "external", "label": self.label}

    def parameters(self) -> list[str]:
        """What a sweep may vary: a class's or function's arguments, or an object's attributes."""
        if not (_is_class(self.policy) or _is_function(self.policy)):
            return [name for name in getattr(self.policy, "__dict__", {}) if name[0] != "_"]
        try:
            arguments = list(inspect.signature(self.policy).parameters.values())
        except ValueError:
            return []
        arguments = arguments if _is_class(self.policy) else arguments[2:]
        return [a.name for a in arguments if a.kind in (a.POSITIONAL_OR_KEYWORD, a.KEYWORD_ONLY)]

    def for_one_run(self, swept: Mapping[str, Any]) -> "PolicyAdapter":
        """A copy with these parameters, which keeps nothing from another run."""
        policy = _copy(self.policy)
        if not (_is_class(policy) or _is_function(policy)):
            for name, value in swept.items():
                object.__setattr__(policy, name, value)
        elif swept:
            policy = functools.partial(policy, **swept)
        return PolicyAdapter(policy, self.label)

    def decide_all(self, simulation: _native.Simulation) -> None:
        """Decides every request."""
        with _seeded_globals(simulation):
            self._decide(simulation)

    def decide_until(self, simulation: _native.Simulation, id: int) -> Reply:
        """Decides the requests before `id`, and returns the answer to `id` without applying it."""
        with _seeded_globals(simulation):
            return self._decide(simulation, id)

    def _decide(self, simulation: _native.Simulation, until: int | None = None) -> Reply:
        policy = self.policy() if _is_class(self.policy) else self.policy
        decide = getattr(policy, "decide", policy)
        start, departed, finish = (_hook(policy, name) for name in ["start", "departed", "finish"])
        if start:
            start(simulation.network, simulation.seed, simulation.replication)
        while waiting := simulation.next_request():
            try:
                if departed:
                    for departure in simulation.departures():
                        departed(*departure)
                answer: Reply = decide(*waiting)
            except Exception as error:
                if sys.version_info >= (3, 11):
                    error.add_note(f"in the policy `{self.label}`, at {waiting[0]}")
                raise
            if until and waiting[0].id == until:
                return answer
            simulation.apply(answer)
        if until:
            raise simulation.missing(until)
        if finish:
            finish()
        return None


@contextmanager
def _seeded_globals(simulation: _native.Simulation) -> Iterator[None]:
    """Seeds the global random generators, so that a run does not depend on earlier ones."""
    states = random.getstate(), numpy.random.get_state()
    words = numpy.random.SeedSequence([simulation.seed, simulation.replication]).generate_state(4)
    random.seed(words.tobytes())
    numpy.random.seed(words)
    try:
        yield
    finally:
        random.setstate(states[0])
        numpy.random.set_state(states[1])


def _hook(policy: object, name: str) -> Callable[..., object] | None:
    hook = getattr(policy, name, None)
    return hook if callable(hook) else None
