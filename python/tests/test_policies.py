"""The forms that a policy may take, what it sees, and what comes of its mistakes."""

import functools
import random
import traceback

import numpy as np
import pytest
import slp_sim
from slp_sim import Answer, ImpossibleAnswer
from support import CHAINS, GRID, SHORT, line, without

ROUTE = [0, 2]


def function(request, view, route=ROUTE):
    return route if view.free.sum() >= request.min_resource else None


class Called:
    def __call__(self, request, view):
        return function(request, view)


class Deciding:
    label = "mine"

    def __init__(self, route=ROUTE):
        self.route = route

    def decide(self, request, view):
        return function(request, view, self.route)


@pytest.mark.parametrize(
    ("policy", "label"),
    [
        (function, "function"),
        (lambda request, view: function(request, view), "lambda"),
        (Called, "Called"),
        (Called(), "Called"),
        (Deciding, "mine"),
        (Deciding(), "mine"),
        (Deciding().decide, "decide"),
        (functools.partial(Deciding, route=(0, 2)), "mine"),
        (functools.partial(function, route=np.array(ROUTE, np.uint8)), "function"),
        (functools.partial(function, route=range(0, 3, 2)), "function"),
        (functools.partial(function, route=Answer(ROUTE)), "function"),
    ],
)
def test_every_form_of_policy_decides_alike(policy, label):
    expected = slp_sim.run(line(200))
    assert 0 < expected["rejected"] < 200
    assert without(slp_sim.run(line(200), policy=policy)) == without({**expected, "policy": label})


@pytest.mark.parametrize(("answer", "reason"), [(None, "no-route"), (slp_sim.DECLINE, "declined")])
def test_a_rejection_has_its_reason(answer, reason):
    assert slp_sim.run(line(), policy=lambda r, v: answer)["rejections"][reason] == 50


def test_hooks_follow_the_run():
    events, due = [], {}

    class Hooked:
        def start(self, network, seed, replication):
            events.append((network.nodes, seed, replication))

        def decide(self, request, view):
            assert all(time > request.arrival for time in due.values())
            if answer := function(request, view):
                due[request.id] = request.arrival + request.holding
            return answer

        def departed(self, number, time):
            assert due.pop(number) == pytest.approx(time)

        def finish(self):
            events.append("finish")

    assert slp_sim.run(line(), policy=Hooked, seed=9)["accepted"] > 20
    assert events == [(("a", "b", "c"), 9, 0), "finish"]


def test_a_random_policy_repeats_and_leaves_the_callers_generators_alone():
    def coin(request, view):
        total = view.rng.random() + random.random() + np.random.random()
        return function(request, view) if total < 1.5 else None

    before = random.getstate()
    first, second = (without(slp_sim.run(line(500), policy=coin)) for _ in range(2))
    assert first == second
    assert random.getstate() == before
    compared = slp_sim.compare(line(500), policies=[coin], replications=1, jobs=1)
    assert compared["results"][0]["acceptance_rate"] == first["acceptance_rate"]


def test_an_exception_arrives_with_its_traceback():
    mine = KeyError("mine")

    def deep_inside():
        raise mine

    with pytest.raises(KeyError) as caught:
        slp_sim.run(line(), policy=lambda request, view: deep_inside())
    assert caught.value is mine
    assert traceback.extract_tb(mine.__traceback__)[-1].name == "deep_inside"


ABSURD = [
    *([-1], [4], [2**64], [10**30], [0.0, 2.0], [np.nan], [None], [True], ["0"], [[0, 2]]),
    *([], [0], [2], [0, 0, 2], [0, 1, 0, 2], [0, 2, 3], [0] * 10_000),
    *(0, 1.5, True, False, "02", b"\0\2", {0: 1, 2: 1}, object(), np.array(0), np.eye(2)),
    *(Answer(ROUTE, take=take) for take in [{}, {0: 9}, {0: 11}, {1: 1e300}, {9: 10}]),
    Answer(ROUTE, take={0: 1e300, 1: 1e300}),
    *(Answer(ROUTE, place=place) for place in [[9], [0, 1], [2**40]]),
]


@pytest.mark.parametrize("answer", ABSURD, ids=lambda answer: repr(answer)[:30].split(" at ")[0])
def test_an_absurd_answer_is_refused_and_changes_nothing(answer):
    simulation = slp_sim.Simulation(line())
    _, view = simulation.next_request()
    assert not view.is_valid(answer)
    with pytest.raises(ImpossibleAnswer) as caught:
        simulation.apply(answer)
    assert view.why_invalid(answer) == str(caught.value)
    assert list(view.free) == [10, 20]
    assert simulation.apply(ROUTE).take == {0: 10}


@pytest.mark.parametrize("amount", [-1, np.nan, np.inf, "1", None, 10**400])
def test_an_absurd_amount_is_refused(amount):
    with pytest.raises(ImpossibleAnswer):
        Answer(ROUTE, take={0: amount})


def test_an_impossible_answer_ends_a_run_and_names_the_request():
    with pytest.raises(ImpossibleAnswer, match="request 3"):
        slp_sim.run(line(), policy=lambda request, view: [0] if request.id == 3 else None)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_floats_need_not_add_up_exactly(kind):
    def in_proportion(request, view):
        free = view.free.astype(kind)
        if view.free.sum() < request.min_resource:
            return None
        shares = free / free.sum() * kind(request.min_resource)
        return Answer(ROUTE, take=dict(enumerate(shares)))

    scenario = line(2000, min_resource={"uniform": [1, 20]})
    assert (
        slp_sim.run(scenario, policy=in_proportion)["accepted"] == slp_sim.run(scenario)["accepted"]
    )


def test_a_policy_places_a_chain_itself():
    def last_pools(request, view):
        found = view.candidates(8)
        return found and Answer(found[-1].edges, place=np.array(found[-1].place)) or None

    assert slp_sim.run(CHAINS, set=SHORT, policy=last_pools)["accepted"] > 100


def test_a_kept_view_refuses_and_a_kept_array_stays():
    kept = []

    def keep(request, view):
        kept.append((view, view.free))
        return function(request, view)

    slp_sim.run(line(), policy=keep)
    view, free = kept[0]
    assert list(free) == [10, 20]
    for use in [lambda: view.free, lambda: view.ask("exact"), lambda: view.is_valid(ROUTE)]:
        with pytest.raises(RuntimeError):
            use()


def test_writing_to_an_array_changes_no_pool():
    def vandal(request, view):
        view.free[:] = 1e9
        with pytest.raises(ValueError):
            view.network.capacity[0] = 0
        return view.ask("exact")

    expected = slp_sim.run(GRID, set=SHORT, policy="exact")
    assert slp_sim.run(GRID, set=SHORT, policy=vandal)["accepted"] == expected["accepted"]


@pytest.mark.parametrize(
    "ask",
    [
        lambda view: view.ask("exakt"),
        lambda view: view.ask("external"),
        lambda view: view.ask({"name": "k-shortest", "k": -1}),
        lambda view: view.ask(print),
        lambda view: view.candidates(0),
        lambda view: view.candidates(10**9),
        lambda view: view.route_through([99]),
        lambda view: view.route_through([-1]),
        lambda view: view.route_through(0),
    ],
)
def test_a_mistaken_question_is_a_value_error(ask):
    with pytest.raises(ValueError):
        slp_sim.run(line(), policy=lambda request, view: ask(view))


def test_a_tolerance_out_of_range_is_named():
    def lenient(request, view):
        return None

    lenient.tolerance = 2
    with pytest.raises(ValueError, match="`tolerance` is 2"):
        slp_sim.run(line(), policy=lenient)
