"""The Rust API still has all that a release had.

    python scripts/checks/api.py                 compares it with tests/stored/api-*.txt
    python scripts/checks/api.py --list FOLDER   prints the listing of the crate in that folder

A listing has a line for each public item, hidden ones too, with what a caller can rely on.
cargo-semver-checks does this more fully, but compiling it takes longer than all other checks.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
# The compiler's own marker traits, which no caller can name.
UNSTABLE = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}


def text(node: Any) -> str:
    """A type, a bound or a list of them, without ids, lifetimes or the modules that define it."""
    if isinstance(node, list):
        return ", ".join(filter(None, map(text, node)))
    if not isinstance(node, dict):
        return "" if node is None else str(node)
    if "path" in node and "id" in node:
        arguments = text(node.get("args"))
        return str(node["path"]).split("::")[-1] + (f"<{arguments}>" if arguments else "")
    if "borrowed_ref" in node:
        mutable = "mut " if node["borrowed_ref"]["is_mutable"] else ""
        return f"&{mutable}{text(node['borrowed_ref']['type'])}"
    for kind in ("slice", "array", "tuple", "impl_trait", "dyn_trait", "parenthesized"):
        if kind in node:
            return f"{kind}({text(node[kind])})"
    ignored = {"id", "lifetime", "outlives", "use", "modifier", "is_synthetic"}
    return text([value for key, value in node.items() if key not in ignored])


def signature(function: dict[str, Any]) -> str:
    inputs = ", ".join(text(kind) for _, kind in function["sig"]["inputs"])
    generics = function["generics"]
    named = [p for p in generics["params"] if not p["name"].startswith(("'", "impl "))]
    bounds = text([named, generics["where_predicates"]])
    return f"({inputs}) -> {text(function['sig']['output'])}" + (bounds and f" where {bounds}")


class Listing:
    def __init__(self, crate: dict[str, Any]) -> None:
        self.index = crate["index"]
        self.root = self.index[str(crate["root"])]

    def items(self, ids: list[int | None]) -> list[dict[str, Any]]:
        return [self.index[str(id)] for id in ids if id is not None]

    def lines(self) -> set[str]:
        lines: set[str] = set()
        for export in self.items(self.root["inner"]["module"]["items"]):
            used = export["inner"].get("use")
            item = self.index[str(used["id"])] if used else export
            lines.update(self.describe((used or export)["name"], item))
        return lines

    def describe(self, path: str, item: dict[str, Any]) -> Iterator[str]:
        ((kind, inner),) = item["inner"].items()
        is_exhaustive = "non_exhaustive" not in json.dumps(item["attrs"])
        members: list[dict[str, Any]] = []
        # A caller may list all of these, so one more is a break too.
        complete: list[dict[str, Any]] | None = None
        if kind in ("struct", "variant") and isinstance(inner["kind"], dict):
            ((_, shape),) = inner["kind"].items()
            fields = shape if isinstance(shape, list) else shape["fields"]
            members = self.items(fields)
            has_private = None in fields or (fields is not shape and shape["has_stripped_fields"])
            complete = members if is_exhaustive and not has_private else None
        elif kind == "enum":
            members = self.items(inner["variants"])
            complete = members if is_exhaustive else None
        elif kind == "trait":
            members = self.items(inner["items"])
            complete = [m for m in members if not m["inner"].get("function", {}).get("has_body")]
            yield f"trait {path}: {text(inner['bounds'])}".strip()
        if kind == "function":
            yield f"fn {path}{signature(inner)}"
        elif kind in ("struct_field", "assoc_const", "constant"):
            yield f"{path}: {text(inner.get('type', inner))}"
        else:
            yield f"{kind} {path}"
        if complete is not None:
            yield f"{path} needs exactly {sorted(member['name'] for member in complete)}"
        for block in self.items(inner.get("impls", [])):
            block = block["inner"]["impl"]
            if block["trait"] is None:
                members = members + self.items(block["items"])
            elif not (
                block["blanket_impl"] or block["is_negative"] or text(block["trait"]) in UNSTABLE
            ):
                yield f"impl {text(block['trait'])} for {text(block['for'])}"
        for member in members:
            yield from self.describe(f"{path}::{member['name']}", member)


def listing(folder: Path) -> set[str]:
    target = Path(os.environ.get("CARGO_TARGET_DIR", folder / "target"))
    flags = ["-Zunstable-options", "--output-format=json", "--document-hidden-items"]
    # Only rustdoc's flags are unstable. Naming the crate keeps the dependencies from being rebuilt.
    environment = {**os.environ, "RUSTC_BOOTSTRAP": "slp_sim"}
    command = ["cargo", "rustdoc", "--quiet", "--locked", "--lib", "--", *flags]
    subprocess.run(command, cwd=folder, env=environment, check=True)
    return Listing(json.loads((target / "doc/slp_sim.json").read_text())).lines()


def main() -> int:
    if sys.argv[1:2] == ["--list"]:
        print(*sorted(listing(Path(sys.argv[2]).resolve())), sep="\n")
        return 0
    stored = ROOT.glob("tests/stored/api-*.txt")
    released = {line for path in stored for line in path.read_text().splitlines()}
    lost = sorted(released - listing(ROOT))
    for line in lost:
        print(f"The API no longer has: {line}")
    print(f"{len(released) - len(lost)} passed, {len(lost)} failed")
    return int(bool(lost) or not released)


if __name__ == "__main__":
    sys.exit(main())
