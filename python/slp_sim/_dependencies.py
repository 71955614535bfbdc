"""Identifies the modules and files that a policy depends on, by version or by a digest."""

import ast
import contextlib
import functools
import hashlib
import importlib.metadata
import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

_LONGEST_PATH = 1024


def installed_version(module: str) -> str | None:
    """The package that holds the module, with its version. None if it is the user's own."""
    top = module.partition(".")[0]
    if top == "slp_sim":
        return f"slp_sim {getattr(sys.modules.get(top), '__version__', '')}"
    places = _places(top)
    if places is None:
        return None
    return _version_at(top, places)


def _places(top: str) -> tuple[str, ...] | None:
    """The paths of a top-level module, found without importing it. A built-in one has none."""
    if top in sys.builtin_module_names:
        return ()
    try:
        spec = None if top == "__main__" else importlib.util.find_spec(top)
    except (ImportError, ValueError):
        return None
    if spec is None:
        return None
    if spec.origin == "frozen":
        return ()
    return (spec.origin,) if spec.origin else tuple(spec.submodule_search_locations or ())


def _package_folders() -> list[str]:
    # Clusters put packages on PYTHONPATH, in folders that `site` does not list.
    on_path = [entry for entry in sys.path if entry.endswith(("site-packages", "dist-packages"))]
    return [*site.getsitepackages(), site.getusersitepackages(), *on_path]


def _standard_folders() -> list[str]:
    return [sysconfig.get_path("stdlib"), os.path.join(sys.base_prefix, "DLLs")]


def _lie_under(places: Iterable[str], folders: Iterable[str]) -> bool:
    roots = [Path(folder).resolve() for folder in folders]
    return all(any(map(Path(place).resolve().is_relative_to, roots)) for place in places)


@functools.cache
def _version_at(top: str, places: tuple[str, ...]) -> str | None:
    if top in sys.stdlib_module_names and _lie_under(places, _standard_folders()):
        return "python {}.{}".format(*sys.version_info)
    if not _lie_under(places, _package_folders()):
        return None
    for names in ([top], None):
        try:
            found = sorted(set(names or _distributions().get(top, [])))
            return ", ".join(f"{n} {importlib.metadata.version(n)}" for n in found) or None
        except importlib.metadata.PackageNotFoundError:
            continue
    return None


@functools.cache
def _distributions() -> Mapping[str, list[str]]:
    return importlib.metadata.packages_distributions()


def script_arguments() -> list[str]:
    """Empty in a notebook, whose kernel's arguments name a new file at every start."""
    is_kernel = "kernel" in "".join(sys.argv[:1]) and not hasattr(
        sys.modules["__main__"], "__file__"
    )
    return [] if is_kernel else [str(argument) for argument in sys.argv[1:]]


def loaded_modules() -> Iterator[tuple[str, dict[str, Any]]]:
    """The name and the members of each module but the script."""
    for name, module in sys.modules.copy().items():
        if issubclass(type(module), ModuleType) and module is not sys.modules["__main__"]:
            # A lazy module would load itself on ordinary attribute access.
            yield name, object.__getattribute__(module, "__dict__")


def own_sources() -> list[tuple[str, str]]:
    """The name and the digest of each loaded module that the user wrote."""
    files = ((name, members.get("__file__")) for name, members in loaded_modules())
    return sorted(
        (name, source_digest(file))
        for name, file in files
        if isinstance(file, str) and not _is_installed(os.path.dirname(file)) and _is_readable(file)
    )


@functools.cache
def _is_installed(folder: str) -> bool:
    return _lie_under(
        [folder], [*_standard_folders(), *_package_folders(), os.path.dirname(__file__)]
    )


def _is_readable(path: str) -> bool:
    return os.path.isfile(path) and os.access(path, os.R_OK)


def source_digest(file: str | None) -> str:
    """A digest that ignores comments and layout. It is empty for a module without a file."""
    if not file:
        return ""
    if file.endswith(".py"):
        with contextlib.suppress(SyntaxError, RecursionError):  # It may be half edited.
            return hashlib.sha256(ast.dump(ast.parse(Path(file).read_bytes())).encode()).hexdigest()
    return file_digest(file)


def file_digest(path: str) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def named_files(texts: Iterable[str], folders: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each text that names a file, with the file's digest.

    A name is looked for in the working folder, in `folders`, and in any folder that a text names.
    """
    names = sorted(text for text in texts if 0 < len(text) < _LONGEST_PATH and "\n" not in text)
    roots = {os.path.abspath(folder) for folder in ("", *folders)}

    def paths(name: str) -> set[str]:
        name = os.path.expanduser(name) if name.startswith("~") and "\0" not in name else name
        return {os.path.normpath(os.path.join(root, name)) for root in roots}

    # A lone slash is a separator far more often than the root.
    roots |= {p for name in names if name.strip("/.") for p in paths(name) if os.path.isdir(p)}
    for name in names:
        # Stable-Baselines3 adds the extension by itself.
        files = filter(_is_readable, paths(name) | paths(name + ".zip"))
        for digest in sorted(set(map(file_digest, files))):
            yield name, digest
