"""A digest of all that a policy's behaviour depends on, equal from one process to the next.

A pickle would not do: it names importable code instead of holding it, and its bytes vary with
line numbers, addresses and the order of sets. In doubt the digest changes, which costs a rerun.

The digest covers the code and values that can be reached from the policy, and fails on an object
that cannot be inspected. Since that traversal can miss a dependency, a second digest covers the
script's arguments and the user's modules.
"""

import _thread
import contextlib
import copyreg
import dis
import enum
import hashlib
import importlib.util
import itertools
import os
import sys
import types
import weakref
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import numpy as np

from ._dependencies import (
    installed_version,
    loaded_modules,
    named_files,
    own_sources,
    script_arguments,
    source_digest,
)

_MOST_OBJECTS = 1_000_000
_IMMUTABLE_TYPE, _HEAP_TYPE = 1 << 8, 1 << 9
_LOCKS = (_thread.LockType, type(_thread.RLock()))
# These reach names that the bytecode does not show.
_DYNAMIC_BUILTINS = frozenset({"eval", "exec", "globals", "__import__"})
_DYNAMIC_PACKAGES = frozenset({"importlib", "pkgutil", "runpy"})
_DYNAMIC_ATTRIBUTES = frozenset({"__dict__", "attrgetter", "getattr", "getmembers", "vars"})
# Positions, caches and descriptions. A dataclass's defaults are also in its `__init__`.
_IGNORED_MEMBERS = frozenset(
    {
        "__annotate__",
        "__annotate_func__",
        "__annotations__",
        "__annotations_cache__",
        "__classdictcell__",
        "__dataclass_fields__",
        "__dataclass_params__",
        "__dict__",
        "__doc__",
        "__firstlineno__",
        "__module__",
        "__orig_bases__",
        "__parameters__",
        "__slotnames__",
        "__static_attributes__",
        "__weakref__",
        "_abc_impl",
    }
)


def fingerprint(policy: object) -> str:
    """A hex digest of the policy. Any exception means that some part of it cannot be read."""
    walk = _Walk()
    walk.add(sys.version_info[:2], policy, getattr(policy, "version", None))
    return walk.finish()


def script_fingerprint() -> str:
    """A hex digest of the script's arguments, and of the user's modules that are now loaded.

    The script's own source is left out, or asking for one more replication would redo every run.
    """
    walk = _Walk()
    walk.add(tuple(script_arguments()))
    walk.texts.update(argument.partition("=")[2] for argument in script_arguments())
    walk.write(*itertools.chain.from_iterable(own_sources()))
    return walk.finish()


def imported_parts(policy: object) -> list[tuple[str, str]]:
    """The module and name of each of the user's own objects that a pickle refers to by name."""
    walk = _Walk()
    with contextlib.suppress(Exception):  # The parts that were reached still count.
        walk.add(policy)
        walk.add_module_attributes()
    parts = walk.module_attributes()
    for _, value in walk.seen.values():
        if isinstance(value, type | types.FunctionType):
            module, name = str(value.__module__), value.__qualname__
            if _look_up(module, name) is not None and not installed_version(module):
                parts.add((module, name))
    return sorted(part for part in parts if _is_importable(part[0]))


def digest_of_parts(parts: list[tuple[str, str]]) -> str | None:
    """Equal in two processes if both have the same version of these parts."""
    walk = _Walk()
    try:
        for module, name in parts:
            importlib.import_module(module)
            walk.add(_look_up(module, name))
    except Exception:
        return None
    return walk.digest.hexdigest()


def _is_importable(module: str) -> bool:
    return module != "__main__" and hasattr(sys.modules.get(module), "__file__")


def _is_exported(value: object, name: str) -> bool:
    return any(members.get(name) is value for _, members in loaded_modules())


def _look_up(module: str, name: str) -> object:
    found: object = sys.modules.get(module)
    for part in name.split("."):
        found = getattr(found, part, None)
    return found


class _Walk:
    """Feeds a digest with everything that can be reached from some values."""

    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        # By id, the order of first visit. Holding the object keeps its id from being reused.
        self.seen: dict[int, tuple[int, object]] = {}
        self.visits = itertools.count()
        self.texts: set[str] = set()
        self.attribute_names: set[str] = set()
        self.own_modules: dict[str, types.ModuleType] = {}
        self.code_folders: set[str] = set()
        self.packages: set[str] = set()
        # What could not be inspected. The walk continues, since `imported_parts` needs the rest.
        self.opaque: list[str] = []

    def finish(self) -> str:
        self.add_module_attributes()
        self.opaque += (f"uses `{name}`" for name in sorted(self.packages & _DYNAMIC_PACKAGES))
        if "sys" in self.packages and "modules" in self.attribute_names:
            self.opaque.append("uses `sys.modules`")
        if self.opaque:
            raise LookupError(f"it {self.opaque[0]}")
        for name, digest in named_files(self.texts, self.code_folders):
            self.write("file", name, digest)
        return self.digest.hexdigest()

    def add_module_attributes(self) -> None:
        # Any code may be handed a module, so every name that is used anywhere counts for each.
        done: set[tuple[str, str]] = set()
        while used := sorted(self.module_attributes() - done):
            done.update(used)
            for module, name in used:
                self.write(module, name)
                self.add(vars(self.own_modules[module])[name])

    def module_attributes(self) -> set[tuple[str, str]]:
        is_any_used = not self.attribute_names.isdisjoint(_DYNAMIC_ATTRIBUTES)
        return {
            (module_name, name)
            for module_name, module in self.own_modules.items()
            for name in vars(module)
            if (is_any_used or name in self.attribute_names or name in self.texts)
            and not name.startswith("__")
        }

    def write(self, *parts: str | bytes | int) -> None:
        for part in parts:
            data = part if isinstance(part, bytes) else str(part).encode(errors="surrogatepass")
            self.digest.update(b"%d:" % len(data))
            self.digest.update(data)

    def add(self, *values: Any) -> None:
        for value in values:
            kind = type(value)
            if value is None or kind in (bool, int, float, complex):
                self.write(kind.__name__, repr(value))
            elif kind in (bytes, bytearray):
                self.write(kind.__name__, bytes(value))
            elif kind is str or isinstance(value, PurePath):
                self.write(kind.__name__, str(value))
                self.texts.add(str(value))
            # Whether equal constants are one object is up to the compiler, so it must not count.
            elif kind is tuple:
                self.write("tuple", len(value))
                self.add(*value)
            elif kind is frozenset:
                self.add_set(value)
            elif kind is types.CodeType:
                self.add_code(value)
            elif id(value) in self.seen:
                self.write("seen", self.seen[id(value)][0])
            else:
                if next(self.visits) > _MOST_OBJECTS:
                    raise OverflowError("the policy holds too many objects")
                self.seen[id(value)] = (len(self.seen), value)
                self.add_object(value)

    def add_object(self, value: Any) -> None:
        kind = type(value)
        self.write(kind.__name__)
        if kind is list:
            self.add(tuple(value))
        elif kind in (dict, types.MappingProxyType):
            self.add(tuple(value.items()))
        elif isinstance(value, set | frozenset):
            self.add(kind, getattr(value, "__dict__", None))
            self.add_set(value)
        elif isinstance(value, types.ModuleType):
            self.add_module(value)
        elif isinstance(value, type):
            self.add_class(value)
        elif kind is types.FunctionType:
            self.add_function(value)
        elif kind is types.MethodType or hasattr(kind, "__self__"):
            self.add_method(value)
        elif isinstance(value, staticmethod | classmethod):
            self.add(value.__func__)
        elif isinstance(value, property):
            self.add(kind, value.fget, value.fset, value.fdel)
        elif kind is types.GetSetDescriptorType:
            self.write(value.__name__)
        elif isinstance(value, enum.Enum):
            self.add(kind, value.name, value.value)
        elif isinstance(value, weakref.ref):
            self.add(value())
        elif kind is np.ndarray:
            self.write(repr(value.dtype), repr(value.shape))
            self.add(value.tolist() if value.dtype.kind in "OUTV" else value.tobytes())
        elif any((base.__module__, base.__name__) == ("torch", "Tensor") for base in kind.__mro__):
            self.add_tensor(value)
        elif not (kind in _LOCKS or value is sys.stdout or value is sys.stderr):
            self.add_state(value)

    def add_set(self, members: set[Any] | frozenset[Any]) -> None:
        """Each member is digested from the same starting point, so their order cannot matter."""
        outer, known, digests = self.digest, len(self.seen), []
        for member in members:
            self.digest = hashlib.sha256()
            self.add(member)
            digests.append(self.digest.digest())
            while len(self.seen) > known:
                self.seen.popitem()
        self.digest = outer
        self.write("set", len(digests), *sorted(digests))

    def add_tensor(self, tensor: Any) -> None:
        """A tensor's pickle holds the address of its storage."""
        self.add(type(tensor), str(tensor.dtype), tuple(tensor.shape))
        data = tensor.detach().cpu()
        try:
            self.add(data.numpy())
        except (TypeError, RuntimeError):  # Sparse, or of a type that NumPy lacks.
            self.add(data.to_dense().tolist())

    def add_state(self, value: Any) -> None:
        """Any other object counts as what `pickle` would save of it."""
        kind = type(value)
        is_python = kind.__flags__ & (_HEAP_TYPE | _IMMUTABLE_TYPE) == _HEAP_TYPE
        is_own = is_python and not installed_version(str(kind.__module__))
        if is_own:  # Custom pickling may omit a value that affects decisions.
            members = (m for base in kind.__mro__ for m in vars(base).values())
            slots = [m.__name__ for m in members if type(m) is types.MemberDescriptorType]
            self.add(kind, getattr(value, "__dict__", None))
            self.add(*(getattr(value, name, None) for name in slots))
        try:
            reducer = copyreg.dispatch_table.get(kind)
            reduced: Any = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # An object's own pickling code may raise anything.
            self.opaque.append(f"holds a `{kind.__name__}`")
            return
        if not isinstance(reduced, str):
            self.add(
                kind, *(list(part) if isinstance(part, Iterator) else part for part in reduced)
            )
        elif not self.add_by_name(value, getattr(value, "__module__", None), reduced):
            self.write(reduced)
            if hasattr(value, "__wrapped__"):
                self.add(value.__wrapped__)
            # A name is enough to identify a type variable, or an export of a library or extension.
            elif not (is_own or kind.__module__ == "typing" or _is_exported(value, reduced)):
                self.opaque.append(f"holds a `{kind.__name__}`")

    def version(self, module: str) -> str | None:
        self.packages.add(module.partition(".")[0])
        return installed_version(module)

    def add_by_name(self, value: object, module: object, name: str) -> bool:
        """Whether an installed package exports the value, which then needs no closer look."""
        if not isinstance(module, str):
            return False
        version = self.version(module) if _look_up(module, name) is value else None
        if version:
            self.write(version, module, name)
        return bool(version)

    def add_method(self, method: Any) -> None:
        owner, name = method.__self__, getattr(method, "__name__", "")
        # `from random import choice` is a method of a generator that each process seeds anew.
        if self.add_by_name(method, type(owner).__module__, name):
            return
        self.write(name)
        self.add(getattr(method, "__func__", None), owner)

    def add_module(self, module: types.ModuleType) -> None:
        version = self.version(module.__name__)
        self.write(module.__name__, version or source_digest(vars(module).get("__file__")))
        if not version:
            self.own_modules[module.__name__] = module

    def add_class(self, kind: type) -> None:
        if self.add_by_name(kind, kind.__module__, kind.__qualname__):
            return
        self.write(kind.__qualname__)
        if kind.__flags__ & _HEAP_TYPE:
            self.add(type(kind), kind.__bases__)
            for name in sorted(vars(kind).keys() - _IGNORED_MEMBERS):
                self.write(name)
                self.add(vars(kind)[name])

    def add_function(self, function: types.FunctionType) -> None:
        # `functools.wraps` changes `__module__`, but not the globals.
        module = str(function.__globals__.get("__name__"))
        if self.add_by_name(function, module, function.__qualname__):
            return
        self.add(function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        for cell in function.__closure__ or ():
            contents = []
            with contextlib.suppress(ValueError):  # The variable is not yet bound.
                contents.append(cell.cell_contents)
            self.add(contents)
        if version := installed_version(module):
            self.write(version, module)
        else:
            self.add_globals(function.__code__, function.__globals__)

    def add_code(self, code: types.CodeType) -> None:
        self.write("code", code.co_code, getattr(code, "co_exceptiontable", b""), code.co_flags)
        self.write(code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)
        self.write(repr((code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars)))
        self.attribute_names.update(code.co_names)
        self.add(code.co_consts)

    def add_globals(self, code: types.CodeType, namespace: dict[str, Any]) -> None:
        """What the code, and the code nested in it, reads from its module or imports."""
        constants: list[Any] = []
        for instruction in dis.get_instructions(code):
            name = instruction.argval
            if instruction.opname in ("LOAD_CONST", "LOAD_SMALL_INT"):
                constants.append(name)
            elif instruction.opname == "IMPORT_NAME":
                level, members = constants[-2:]
                package = namespace.get("__package__")
                self.add_import(importlib.util.resolve_name("." * level + name, package), members)
            elif instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                self.add_global(name, namespace)
        for constant in code.co_consts:
            if isinstance(constant, types.CodeType):
                self.add_globals(constant, namespace)
        if isinstance(namespace.get("__file__"), str):
            self.code_folders.add(os.path.dirname(namespace["__file__"]))

    def add_global(self, name: str, namespace: dict[str, Any]) -> None:
        if name not in namespace:
            if name in _DYNAMIC_BUILTINS:
                self.opaque.append(f"uses `{name}`")
        elif name == "__file__":  # It serves to find other files; the script itself is not read.
            self.write(name, namespace[name])
        else:
            self.write(name)
            self.add(namespace[name])

    def add_import(self, name: str, members: tuple[str, ...] | None) -> None:
        if version := self.version(name):
            self.write(version)
            return
        # Importing it now makes the digest the same before and after the policy's first call.
        try:
            __import__(name, fromlist=members or ())
        except ModuleNotFoundError:
            self.write("missing")
            return
        parts = name.split(".")
        self.attribute_names.update(parts)
        self.add(*(sys.modules[".".join(parts[: end + 1])] for end in range(len(parts))))
