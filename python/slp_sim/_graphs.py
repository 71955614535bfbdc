"""A NetworkX graph as node-link JSON for the importer.

NetworkX's own writer stops at NumPy values and writes NaN, which is not JSON.
"""

import json
import math
import numbers
import sys
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

_COSTS = ("cost", "weight")
# The importer also takes these as the cost, if every link has one.
_OTHER_COSTS = ("delay", "latency", "linkdelay", "length", "distance", "dist")

_Attributes = dict[str, object]


def is_graph(value: object) -> bool:
    """Avoids importing NetworkX, which is already loaded if the value is a graph."""
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(value, networkx.Graph)


def node_link(graph: Any) -> str:
    """Nodes and links keep the graph's order. Each has a line, so that errors can show it."""
    ids = _ids(graph)
    nodes = [_item({"id": ids[node]}, data) for node, data in graph.nodes(data=True)]
    links = [
        _item({"source": ids[source], "target": ids[target]}, data)
        for source, target, data in graph.edges(data=True)
    ]
    directed, header = json.dumps(graph.is_directed()), json.dumps({"demands": _demands(graph)})
    node_lines, link_lines = ",\n".join(nodes), ",\n".join(links)
    return (
        f'{{"directed": {directed},\n"graph": {header},\n'
        f'"nodes": [\n{node_lines}\n],\n"links": [\n{link_lines}\n]}}\n'
    )


def import_defaults(graph: Any) -> dict[str, object]:
    """The keys of `network.import` that read the attributes named as in a written-out network.

    The importer finds `domain` by itself, and a cost that every link has.
    """
    nodes = [_attributes(data) for _, data in graph.nodes(data=True)]
    links = [_attributes(data) for _, _, data in graph.edges(data=True)]
    names = [{name.lower() for name in link} for link in links]
    keys: dict[str, object] = {}
    if not any(all(cost in link for link in names) for cost in _COSTS + _OTHER_COSTS):
        for cost in _COSTS:
            if any(cost in link for link in names):
                # A link without one costs 1, both in NetworkX and in a written-out network.
                keys.setdefault("cost", {"attribute": cost, "default": 1})
    if any("bandwidth" in link for link in names):
        keys["bandwidth"] = "bandwidth"
    for key, items in (("node_resource", nodes), ("link_resource", links)):
        if source := _resource_source(items):
            keys[key] = source
    return keys


def _resource_source(items: list[_Attributes]) -> Mapping[str, object] | None:
    names = dict.fromkeys(name for item in items for name in item)
    several = {
        name.removeprefix("resource."): {"attribute": name, "default": 0}
        for name in names
        if name.startswith("resource.")
    }
    if "resource" not in names:
        return several or None
    if several:
        raise ValueError(
            "the graph's `resource` is a number in some places and a dict in others; "
            "write it in the same way everywhere"
        )
    return {"attribute": "resource", "default": 0}


def _ids(nodes: Iterable[object]) -> dict[object, str]:
    owners: dict[str, object] = {}
    for number, node in enumerate(nodes):
        kind = type(node)
        shows_address = kind.__repr__ is object.__repr__ and kind.__str__ is object.__str__
        name = f"{kind.__name__}{number}" if shows_address else _name(node)
        if not name:
            raise ValueError(f"the graph's node {node!r} has an empty name; relabel it")
        if name in owners:
            raise ValueError(
                f"the graph's nodes {owners[name]!r} and {node!r} would both be named `{name}`; "
                "relabel one of them"
            )
        owners[name] = node
    return {node: name for name, node in owners.items()}


def _name(node: object) -> str:
    """`str(node)`, but the same for every version of NumPy and every order of a set."""
    if isinstance(node, frozenset):
        return "{" + ", ".join(sorted(map(_name, node))) + "}"
    return " ".join(str(_without_numpy(node)).split())


def _without_numpy(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_without_numpy, value))
    return value.item() if isinstance(value, np.generic) else value


def _item(identity: Mapping[str, str], data: Mapping[object, object]) -> str:
    others = {name: value for name, value in _attributes(data).items() if name not in identity}
    return json.dumps({**identity, **others}, allow_nan=False)


def _attributes(data: Mapping[object, object]) -> _Attributes:
    """A dict becomes one attribute for each entry, such as `resource.cpu`."""
    flat: dict[str, object] = {}
    for key, value in data.items():
        if isinstance(value, Mapping):
            flat.update({f"{key}.{inner}": entry for inner, entry in value.items()})
        elif key == "pos" and _is_position(value):
            flat.update(zip("xy", value, strict=False))  # type: ignore[call-overload]
        else:
            flat[str(key)] = value
    plain = {name: _scalar(name.lower(), value) for name, value in flat.items()}
    return {name: value for name, value in plain.items() if value is not None}


def _is_position(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1)


def _scalar(name: str, value: object) -> object:
    """The value for JSON, or None to leave the attribute out."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, numbers.Real | Decimal):
        # Converting through text keeps a float32 of 0.1 at 0.1.
        number = float(str(value)) if isinstance(value, np.floating) else float(value)
        if math.isfinite(number):
            return number
        absent = math.isnan(number) and name not in _COSTS
        if absent or name in ("x", "y") or (name == "bandwidth" and number > 0):
            return None
        # As text it is ignored if unused, and gives an error with its place if it is used.
        # The importer would take the word NaN for a missing value.
        return "not a number" if math.isnan(number) else str(number)
    return _name(value) if name == "domain" and value is not None else None


def _demands(graph: Any) -> dict[str, dict[str, object]] | None:
    """A traffic matrix in TopoHub's form: `graph.graph["demands"][source][target]`."""
    matrix = graph.graph.get("demands")
    if not isinstance(matrix, Mapping) or not all(isinstance(r, Mapping) for r in matrix.values()):
        return None
    return {
        _name(source): {_name(target): _scalar("", weight) or 0 for target, weight in row.items()}
        for source, row in matrix.items()
    }
