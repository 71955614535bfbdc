"""`run` and the tables, against the command line."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
import slp_sim
from support import CHAINS, GRID, SHORT, as_exact, command, flags, line, python, without

BASELINES = ["shortest", "k-shortest", "least-loaded"]
BUILT_IN = ["fptas", "exact", "pareto", *BASELINES, "priced", "selective"]


@pytest.mark.parametrize(("scenario", "policy"), [(GRID, "fptas"), (CHAINS, "priced")])
def test_results_and_files_equal_the_commands(scenario, policy):
    options = {"policy": policy, "seed": 7, "decisions": "d.csv", "timeseries": "t.csv"}
    ours = slp_sim.run(scenario, set=SHORT, audit=True, **options)
    files = [Path(name).read_bytes() for name in ["d.csv", "t.csv"]]
    Path("d.csv").unlink(), Path("t.csv").unlink()
    arguments = [f"--{key}={value}" for key, value in options.items()]
    theirs = command("run", scenario, *flags(SHORT), "--audit", *arguments)
    assert without(ours) == without(theirs)
    assert ours["timing"].keys() == theirs["timing"].keys()
    assert files == [Path(name).read_bytes() for name in ["d.csv", "t.csv"]]


def test_a_dict_is_read_as_its_file_is():
    scenario = {**line(), "name": 'no: "é😀" #\u2028\x7f'}
    Path("s.yaml").write_text(json.dumps({**scenario, "name": "x"}))
    ours = slp_sim.run(scenario)
    assert ours["scenario"] == scenario["name"]
    assert without(ours, "scenario") == without(command("run", "s.yaml"), "scenario")


def test_numpy_values_and_paths_may_stand_in_a_scenario():
    plain = {"workload.arrival_rate": 0.5, "workload.min_resource": {"uniform": [1e-5, 15]}}
    numpy = {
        "workload.arrival_rate": np.float32(0.5),
        "workload.min_resource": {"uniform": np.array([1e-5, 15])},
    }
    expected = slp_sim.run(GRID, set={**SHORT, **plain}, seed=3, requests=200)
    found = slp_sim.run(Path(GRID), set={**SHORT, **numpy}, seed=np.int64(3), requests=2e2)
    assert without(found) == without(expected)


@pytest.mark.parametrize("scenario", [GRID, CHAINS], ids=["split", "whole"])
@pytest.mark.parametrize("name", BUILT_IN)
def test_asking_a_built_in_policy_gives_its_decisions(scenario, name):
    theirs = slp_sim.run(scenario, set=SHORT, policy=name, decisions="theirs.csv")
    ours = slp_sim.run(scenario, set=SHORT, policy=lambda r, v: v.ask(name), decisions="ours.csv")
    assert Path("ours.csv").read_text() == Path("theirs.csv").read_text()
    label = f"`{ours['policy']}`"
    ours["warnings"] = [text.replace(label, f"`{name}`") for text in ours["warnings"]]
    assert without(ours, "policy") == without(theirs, "policy")


@pytest.mark.parametrize(
    "policy", [{"name": "k-shortest", "k": 2}, {"name": "fptas", "epsilon": 1}]
)
def test_a_built_in_policy_takes_parameters(policy):
    default = slp_sim.run(GRID, set=SHORT, policy=policy["name"])
    keys = {f"policy.{key}": value for key, value in policy.items()}
    expected = without(slp_sim.run(GRID, set={**SHORT, **keys}), "policy", "warnings")
    assert expected != without(default, "policy", "warnings")
    for given in [policy, lambda request, view: view.ask(policy)]:
        assert without(slp_sim.run(GRID, set=SHORT, policy=given), "policy", "warnings") == expected


def test_decisions_in_pandas_are_the_file_and_replay_as_a_trace():
    table = slp_sim.decisions(CHAINS, set=SHORT, policy="exact")
    slp_sim.run(CHAINS, set=SHORT, policy="exact", decisions="d.csv")
    with open("d.csv") as file:
        rows = list(csv.DictReader(file))
    assert list(table.columns) == list(rows[0])
    assert list(table["arrival"]) == [float(row["arrival"]) for row in rows]
    assert list(table["edges"].fillna("")) == [row["edges"] for row in rows]
    assert table["warmup"].dtype == bool and table["warmup"].sum() == 100
    again = slp_sim.decisions(
        CHAINS, set={**SHORT, "workload.trace": Path("d.csv")}, policy=as_exact
    )
    assert again[table.columns].equals(table)


def test_the_time_series_adds_up_to_the_run():
    table = slp_sim.timeseries(GRID, set=SHORT, policy=as_exact)
    assert set(table["policy"]) == {"as_exact"}
    admitted = (table["requests"] * table["acceptance_rate"]).sum()
    expected = slp_sim.run(GRID, set=SHORT, policy="exact")["accepted"]
    assert admitted == pytest.approx(expected, abs=0.01)


def test_names_stay_text_in_tables():
    names = ["007", "NA", "=1+1", "'quoted", "1e3", "True"]
    links = [{"from": a, "to": b} for a, b in zip(names, names[1:], strict=False)]
    network = {"domains": [{"name": "A", "resource": 50, "nodes": names, "links": links}]}
    table = slp_sim.decisions(line(200, endpoints="uniform"), network=network)
    assert set(table["source"]) == set(names)


MISTAKES = [
    {"workload.arival_rate": 1},
    {"workload.arrival_rate": -1},
    {"workload.arrival_rate": "NaN"},
    {"policy.name": "exakt"},
    {"workload.trace": "absent.csv"},
    {"policy.name": "external"},
]


@pytest.mark.parametrize("mistake", MISTAKES, ids=str)
def test_bad_input_raises_the_commands_message(mistake):
    overrides = {**SHORT, **mistake}
    with pytest.raises(ValueError) as caught:
        slp_sim.run(GRID, set=overrides)
    done = python("-m", "slp_sim", "run", GRID, *flags(overrides))
    assert done.returncode == 2
    assert f"error: {caught.value}" in done.stderr


@pytest.mark.parametrize(
    ("scenario", "options", "message"),
    [
        ("absent.yaml", {}, "absent.yaml"),
        (7, {}, "not a scenario"),
        ({}, {}, "network"),
        ({**line(), "sede": 1}, {}, "seed"),
        ({**line(), "name": object()}, {}, "`name`"),
        (line(), {"set": ["seed=1"]}, "`set`"),
        (line(), {"seed": -1}, "seed"),
        (line(), {"requests": 0.5}, "requests"),
        (line(), {"requests": "unlimited"}, "unlimited"),
        (line(), {"policy": "exakt"}, "exact"),
        (line(), {"policy": 3}, "not a policy"),
        (line(), {"policy": ["exact"]}, "not a policy"),
        (line(), {"decisions": "absent/d.csv"}, "absent"),
        (line(), {"decisions": "same.csv", "timeseries": "same.csv"}, "same.csv"),
        (line(), {"network": 3.5}, "network"),
    ],
)
def test_a_mistaken_argument_is_named(scenario, options, message):
    with pytest.raises(ValueError, match=message):
        slp_sim.run(scenario, **options)


def test_a_run_never_writes_over_its_input():
    Path("s.yaml").write_text(text := json.dumps(line()))
    with pytest.raises(ValueError):
        slp_sim.run("s.yaml", decisions="s.yaml")
    assert Path("s.yaml").read_text() == text


def test_a_scenario_file_never_runs_code():
    Path("trap.py").write_text("open('sprung', 'w')\ndef policy(request, view): pass")
    tagged = "!!python/object/apply:os.system ['touch sprung']"
    for policy in ["trap.policy", "trap:policy", "{name: external, label: trap}", tagged]:
        Path("s.yaml").write_text(f"network: {GRID}\npolicy: {policy}")
        for call in [slp_sim.run, slp_sim.compare]:
            with pytest.raises(ValueError):
                call("s.yaml", set={"workload": line()["workload"], "run.requests": 1})
    assert not Path("sprung").exists()


def test_warnings_point_at_the_callers_line():
    with pytest.warns(slp_sim.ScenarioWarning) as caught:
        results = slp_sim.run(line(min_resource=1000))
    assert [str(warning.message) for warning in caught] == results["warnings"]
    assert {warning.filename for warning in caught} == {__file__}
