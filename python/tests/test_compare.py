"""`compare` with Python policies."""

import importlib
import os
import sys
import threading
import traceback
from pathlib import Path
from xml.etree import ElementTree

import pytest
import slp_sim
from support import CHAINS, GRID, SHORT, as_exact, command, flags, line, python, without

TABLES = ["summary", "runs", "classes", "domains"]


class Picky:
    """Its count and its draws would show any state that one run left to the next."""

    def __init__(self, limit=70):
        self.limit, self._seen = limit, []

    def decide(self, request, view):
        self._seen.append(request.id)
        assert len(self._seen) == request.id
        is_wanted = request.min_resource + view.rng.random() <= self.limit
        return view.ask("exact") if is_wanted else slp_sim.DECLINE


def picky(request, view, limit=70):
    is_wanted = request.min_resource + view.rng.random() <= limit
    return view.ask("exact") if is_wanted else slp_sim.DECLINE


def study(**options):
    defaults = {"policies": ["exact", Picky], "sweep": {"policy.limit": [50, 100]}, "jobs": 1}
    return slp_sim.compare(GRID, set=SHORT, **{"replications": 2, **defaults, **options})


def tables(results):
    return [results.table(name).to_csv() for name in TABLES]


def test_built_in_policies_give_the_commands_results_and_files():
    ours = slp_sim.compare(CHAINS, set=SHORT, replications=2, out="ours")
    keys = flags({**SHORT, "compare.replications": 2})
    assert without(ours, "out") == without(command("compare", CHAINS, *keys, "--out=theirs"), "out")
    for name in TABLES:
        assert Path(f"ours/{name}.csv").read_bytes() == Path(f"theirs/{name}.csv").read_bytes()
    assert ours.plots.keys() == {path.stem for path in Path("theirs").glob("*.svg")}
    assert slp_sim.compare(CHAINS, set=SHORT, replications=2, out="theirs")["runs"]["done"] == 0


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_python_policy_meets_the_same_requests(jobs):
    policies = {"built-in": "exact", "own": as_exact}
    results = slp_sim.compare(CHAINS, set=SHORT, policies=policies, replications=2, jobs=jobs)
    runs = results.table("runs").set_index("policy")
    assert runs.loc["own"].to_csv(index=False) == runs.loc["built-in"].to_csv(index=False)
    assert results["out"] is None and "slp-sim-" not in str(results)


def test_results_do_not_depend_on_jobs_or_shards():
    one, two = study(), study(jobs=2)
    assert without(one) == without(two) and tables(one) == tables(two)
    shards = [study(out="study", shard=s, jobs=j) for s, j in [((0, 2), 1), ("1/2", 2)]]
    assert [(shard["complete"], shard["runs"]["done"]) for shard in shards] == [(False, 4)] * 2
    with pytest.raises(ValueError, match="merge"):
        shards[0].table()
    merged = study(out="study", jobs=2)
    assert merged["runs"] == {"total": 8, "reused": 8, "done": 0}
    assert tables(merged) == tables(one)


def test_runs_are_shared_among_processes():
    def sign(request, view):
        # The first run waits for a second process, so one cannot do them all.
        Path(f"{os.getpid()}.pid").touch()
        for _ in range(2000):
            if len(list(Path().glob("*.pid"))) < 2:
                threading.Event().wait(0.01)

    told = []
    slp_sim.compare(
        line(1), policies=[sign], replications=3, jobs=2, progress=lambda *n: told.append(n)
    )
    assert len({path.stem for path in Path().glob("*.pid")} - {str(os.getpid())}) == 2
    assert told == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.parametrize("policy", [Picky, Picky(), picky], ids=["class", "object", "function"])
def test_a_swept_parameter_reaches_the_policy(policy):
    results = study(policies=["exact", policy], replications=1)["results"]
    expected = [slp_sim.run(GRID, set=SHORT, policy=Picky(limit)) for limit in [50, 100]]
    assert [r["acceptance_rate"] for r in results[1::2]] == [r["acceptance_rate"] for r in expected]
    assert results[1]["difference"] < 0 == results[3]["difference"]


def test_swept_values_keep_their_types():
    seen = []

    def note(request, view, value=None):
        seen.append(value)

    values = [1, 2.5, "fast", True, [1, 2], {"a": "b", "1": [None, "p:q", "x y", '"', 1e-7]}]
    slp_sim.compare(
        line(1), policies=[note], sweep={"policy.value": values}, replications=1, jobs=1
    )
    assert sorted(map(repr, seen)) == sorted(map(repr, values))


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_study_resumes_and_a_changed_policy_is_run_again(jobs):
    def runs(limit, replications):
        options = {"sweep": None, "out": "study", "jobs": jobs, "replications": replications}
        results = study(policies=["exact", Picky(limit)], **options)
        return results["runs"]["reused"], results["runs"]["done"]

    assert [runs(50, 1), runs(50, 2), runs(60, 2), runs(50, 2)] == [(0, 2), (2, 2), (2, 2), (4, 0)]


def test_a_script_resumes_until_its_code_changes():
    def runs(comment, limit):
        Path("study.py").write_text(
            f"import slp_sim\n{comment}\n"
            f"def wanted(request): return request.id < {limit}\n"
            "def mine(request, view): return view.ask('exact') if wanted(request) else None\n"
            f"r = slp_sim.compare({line()!r}, policies=[mine], replications=2, out='out', jobs=2)\n"
            "print(r['runs']['done'], r['results'][0]['acceptance_rate'])"
        )
        done = python("study.py")
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    assert [runs("", 2), runs("#\n#", 2), runs("", 3)] == [
        ["2", "0.02"],
        ["0", "0.02"],
        ["2", "0.04"],
    ]


@pytest.mark.parametrize("change", ["in memory", "on disk"])
def test_workers_never_run_another_version_of_a_module(change, monkeypatch):
    source = "LAST = {}\ndef mine(request, view): return [0, 2] if request.id <= LAST else None"
    Path("own_module.py").write_text(source.format(1))
    monkeypatch.syspath_prepend(Path.cwd())
    module = importlib.import_module("own_module")
    try:
        if change == "in memory":
            module.LAST = 2
        else:
            Path("own_module.py").write_text(source.format(-100))
        with pytest.warns(slp_sim.Note, match="one core"):
            results = slp_sim.compare(line(), policies=[module.mine], replications=2, jobs=2)
        assert results["results"][0]["acceptance_rate"] == module.LAST / 50
    finally:
        del sys.modules["own_module"]


def test_a_module_is_checked_even_beyond_what_cannot_be_read(monkeypatch):
    source = (
        "LAST = 1\ndef mine(request, view): return [0, 2] if eval('request.id') <= LAST else None"
    )
    Path("evaluating.py").write_text(source)
    monkeypatch.syspath_prepend(Path.cwd())
    module = importlib.import_module("evaluating")
    module.LAST = 2
    results = slp_sim.compare(line(), policies=[module.mine], replications=2, jobs=2)
    assert results["results"][0]["acceptance_rate"] == 2 / 50


class Unpicklable(Picky):
    def __init__(self):
        super().__init__()
        self.numbers = (number for number in range(3))


def test_a_policy_that_cannot_be_read_still_runs_and_is_never_reused():
    options = {"policies": [Unpicklable()], "sweep": None, "out": "study", "jobs": 2}
    expected = study(policies=[Picky], sweep=None)["results"][0]["acceptance_rate"]
    for _ in range(2):
        with pytest.warns(slp_sim.Note) as caught:
            results = study(**options)
        assert results["runs"]["done"] == 2
        assert results["results"][0]["acceptance_rate"] == expected
        notes = " ".join(str(note.message) for note in caught)
        assert "never reused" in notes and "one core" in notes
    with pytest.raises(ValueError, match="version"):
        study(**options, shard=(0, 2))
    options["policies"][0].version = 1
    assert [study(**options)["runs"]["done"] for _ in range(2)] == [2, 0]


class Mine(Exception):
    pass


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exception_arrives_with_its_traceback_and_finished_runs_stay(jobs):
    class Failing:
        def start(self, network, seed, replication):
            self.replication = replication

        def decide(self, request, view):
            if self.replication == 5:
                raise Mine("at the sixth run")

    with pytest.raises(Mine, match="sixth") as caught:
        slp_sim.compare(line(), policies=[Failing], replications=6, out="study", jobs=jobs)
    assert 'raise Mine("at the sixth run")' in "".join(traceback.format_exception(caught.value))
    again = slp_sim.compare(line(), policies=[Failing], replications=5, out="study", jobs=1)
    assert again["runs"]["reused"] >= 4


def test_an_exception_that_cannot_be_rebuilt_keeps_its_message():
    class Full(Exception):
        def __init__(self, pool, need):
            super().__init__(f"pool {pool} lacks {need}")

    def failing(request, view):
        raise Full(1, 2)

    with pytest.raises(RuntimeError, match="^Full: pool 1 lacks 2"):
        slp_sim.compare(line(), policies=[failing], jobs=2)


def test_a_worker_that_dies_is_reported():
    with pytest.raises(RuntimeError, match="status 9"):
        slp_sim.compare(line(), policies=[lambda request, view: os._exit(9)], jobs=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"policies": "exact"}, "list"),
        ({"policies": Picky}, "list"),
        ({"policies": []}, "policies"),
        ({"policies": ["exakt"]}, "exact"),
        ({"policies": [Picky(1), Picky(2)]}, "label"),
        ({"sweep": {"policy.limt": [1]}}, "limt"),
        ({"sweep": {"policy.limit": []}}, "limit"),
        ({"replications": 0}, "replications"),
        ({"jobs": 0}, "jobs"),
        ({"shard": (2, 2), "out": "study"}, "shard"),
        ({"shard": (0, 2)}, "folder|out"),
        ({"out": GRID}, "grid.yaml"),
    ],
)
def test_a_mistaken_argument_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        study(**{"jobs": 2, **options})


def test_a_notebook_gets_every_plot_and_labels_stay_text():
    label = '=<script>"&'
    results = study(policies={label: Picky})
    assert set(results.table()["policy"]) == {label}
    page = results._repr_html_()
    assert "<script>" not in page and page.count("<img") == len(results.plots) > 1
    for plot in results.plots.values():
        assert ElementTree.fromstring(plot._repr_svg_()).tag.endswith("svg")
    with pytest.raises(ValueError, match="summary"):
        results.table("sumary")
