"""A script that is run again reuses its runs only if they would come out the same."""

from pathlib import Path

import pytest
from support import line, python


def study(policy, *arguments, options="jobs=1", script="study.py"):
    """The runs done, the requests of 50 that were admitted, and the notes.

    `policy` defines `last()`, the id of the last request to admit.
    """
    Path(script).write_text(
        f"import os, sys, slp_sim\n{policy}\n"
        "def mine(request, view): return view.ask('exact') if request.id <= last() else None\n"
        f"scenario = {line(holding_time=0.001)!r}\n"
        f"r = slp_sim.compare(scenario, policies=[mine], replications=2, out='out', {options})\n"
        "rate = r['results'][0]['acceptance_rate'] if r['complete'] else 0\n"
        "print(r['runs']['done'], round(50 * rate))"
    )
    # Without `-B`, an edit within a second could be hidden by Python's own cache.
    done = python("-B", script, *arguments)
    assert done.returncode == 0, done.stderr
    return *map(int, done.stdout.split()), done.stderr


@pytest.mark.parametrize("options", ["jobs=1", "jobs=2"])
def test_a_policy_that_reads_the_arguments(options):
    policy = "def last(): return int(sys.argv[1])"
    runs = [study(policy, last, options=options) for last in [3, 6, 3]]
    assert [run[:2] for run in runs] == [(2, 3), (2, 6), (0, 3)]
    assert not any("one core" in run[2] for run in runs)


def test_workers_import_the_scripts_modules_with_its_arguments():
    Path("code").mkdir()
    Path("code/helper.py").write_text("import sys\nK = int(sys.argv[1])\ndef last(): return K")
    Path("helper.py").write_text("def last(): return 0")
    *results, notes = study("from helper import last", 4, options="jobs=2", script="code/study.py")
    assert results == [2, 4] and "one core" not in notes


HELPERS = {
    "imported": "import helper\nlast = helper.last",
    "imported by a call": "import importlib\nlast = importlib.import_module('helper').last",
    "imported when called": "def last():\n  import helper\n  return helper.last()",
    # No name leads from the policy to the helper.
    "by a side effect": "import helper\nos.environ['K'] = str(helper.last())\n"
    "def last(): return int(os.environ['K'])",
}


@pytest.mark.parametrize("way", HELPERS)
def test_an_edit_to_a_helper_is_seen_and_a_comment_is_not(way):
    runs = []
    for comment, last in [("", 3), ("# Three.", 3), ("", 6)]:
        Path("helper.py").write_text(f"{comment}\ndef last(): return {last}")
        runs.append(study(HELPERS[way])[:2])
    assert runs == [(2, 3), (0, 3), (2, 6)]


@pytest.mark.parametrize(
    "policy",
    [
        "import importlib\ndef last(): return importlib.import_module('helper').last()",
        "import numpy, helper\nlast = numpy.frompyfunc(helper.last, 0, 1)",
    ],
    ids=["import_module", "frompyfunc"],
)
def test_what_cannot_be_seen_into_is_never_reused(policy):
    for last in [3, 3, 6]:
        Path("helper.py").write_text(f"def last(): return {last}")
        *results, notes = study(policy)
        assert results == [2, last] and "never reused" in notes


def test_a_declared_version_does_not_hide_the_arguments():
    policy = "def last(): return eval(sys.argv[1])"
    options = "jobs=setattr(mine, 'version', 1) or 1"
    runs = [study(policy, last, options=options)[:2] for last in [3, 3, 6]]
    assert runs == [(2, 3), (0, 3), (2, 6)]


def test_shards_that_differ_in_their_arguments_are_told_how_to_merge():
    policy = "shard = sys.argv[1] if sys.argv[1:] else None\ndef last(): return 3"
    options = "jobs=1, shard=shard"
    assert "del sys.argv[1:]" in study(policy, "0/2", options=options)[2]
    policy += "\ndel sys.argv[1:]"
    runs = [study(policy, *shard, options=options) for shard in [["0/2"], ["1/2"], []]]
    assert [run[0] for run in runs] == [1, 1, 0]
    assert not any("sys.argv" in run[2] for run in runs)


@pytest.mark.parametrize(
    ("leave", "message"),
    [("os._exit(0)", "ended with status 0"), ("sys.exit(0)", "with `sys.exit(0)`")],
)
def test_a_worker_that_exits_as_if_all_were_well_is_reported(leave, message):
    call = f"slp_sim.compare({line()!r}, policies=[lambda request, view: {leave}], jobs=2)"
    done = python("-c", f"import os, sys, slp_sim\n{call}")
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("RuntimeError") and message in done.stderr


def test_a_worker_has_nothing_to_wait_for_on_standard_input():
    policy = "def last(): return 3 + len(os.read(0, 1))"
    assert study(policy, options="jobs=2")[:2] == (2, 3)
