"""Whether capacity added by blame saves more rejections than the same amount spread evenly.

Install the package, then run `python scripts/blame_study.py [TOPOLOGY …]`. Each topology file adds
a row, with a pool on every node. docs/guides/planning.md has the result.
"""

import statistics
import sys
from pathlib import Path
from typing import Any

import slp_sim

CONFIGS = Path(__file__).resolve().parents[1] / "configs"
ADDED = 0.03
SEEDS = [11, 12, 13, 14, 15]
OPTIONS: dict[str, Any] = {"policy": "exact", "requests": 100_000}
GENERATE = "network.generate"

NETWORKS: dict[str, tuple[str, dict[str, Any]]] = {
    "4×4 grid, pools on links": ("grid.yaml", {}),
    "Barabási–Albert, pools on nodes": (
        "grid.yaml",
        {
            f"{GENERATE}.barabasi_albert": {"domains": 20},
            f"{GENERATE}.link_resource": None,
            f"{GENERATE}.node_resource": {"uniform": [35, 100]},
        },
    ),
    "Waxman, pools on domains": (
        "grid.yaml",
        {
            f"{GENERATE}.waxman": {"domains": 25},
            f"{GENERATE}.link_resource": None,
            f"{GENERATE}.domain_resource": {"uniform": [100, 250]},
        },
    ),
    "3×3 grid, whole chains of CPU and memory": (
        "cpu-and-memory.yaml",
        {"workload.arrival_rate": 6},
    ),
}


def study(path: Path, overrides: dict[str, Any]) -> list[float]:
    """The mean rejections as it is, with capacity spread evenly, and with it placed by blame."""

    def rejections(change: dict[str, Any]) -> float:
        changed = overrides | change
        runs = (slp_sim.run(path, set=changed, seed=seed, **OPTIONS) for seed in SEEDS)
        return statistics.fmean(run["rejected"] for run in runs)

    # The blame comes from a seed that the remedies are not tried on.
    pools = slp_sim.pools(path, set=overrides, seed=1, **OPTIONS).set_index("pool")
    names = [name[len("capacity_") :] for name in map(str, pools) if name.startswith("capacity_")]
    share = pools["blame"] / pools["blame"].sum()
    grown = {
        name: pools[column] + ADDED * pools[column].sum() * share
        for name, column in ([(name, f"capacity_{name}") for name in names] or [("", "capacity")])
    }
    by_blame = {
        pool: {name: grown[name][pool] for name in names} if names else grown[""][pool]
        for pool in pools.index
    }
    changes: list[dict[str, Any]] = [
        {},
        {"network.scale.resource": 1 + ADDED},
        {"network.capacities": by_blame},
    ]
    return [rejections(change) for change in changes]


def main() -> None:
    print("| Network | Rejected | Saved, spread evenly | Saved, by blame | Ratio |")
    print("|---|--:|--:|--:|--:|")
    networks = dict(NETWORKS)
    for path in sys.argv[1:]:
        imported = {"network": {"import": {"file": path, "node_resource": 100}}}
        networks[f"{Path(path).stem}, pools on nodes"] = ("grid.yaml", imported)
    for title, (file, overrides) in networks.items():
        before, *after = study(CONFIGS / file, overrides)
        evenly, by_blame = (before - rejected for rejected in after)
        counts = " | ".join(f"{count:,.0f}" for count in [before, evenly, by_blame])
        print(f"| {title} | {counts} | {by_blame / evenly:.2f} |")


if __name__ == "__main__":
    main()
