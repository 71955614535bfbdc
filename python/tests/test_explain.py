import pytest
import slp_sim

SCENARIO = {
    "network": {
        "domains": [
            {
                "name": "A",
                "nodes": [{"name": "a", "resource": 10}, "b"],
                "links": [{"from": "a", "to": "b", "bandwidth": 4}],
            }
        ]
    },
    "policy": "exact",
    "workload": {
        "arrival_rate": 3,
        "holding_time": 1,
        "min_resource": {"integer": [1, 12]},
        "bandwidth": 2,
        "max_cost": 1,
    },
    "run": {"requests": 2000, "warmup": 100},
}


def test_check_gives_the_share_that_is_too_large():
    checked = slp_sim.check(SCENARIO)
    assert checked["never_admissible"] == pytest.approx(2 / 12, abs=0.01)
    assert "idle network" in str(checked)


def test_blame_adds_up_to_the_other_rejections():
    run = slp_sim.run(SCENARIO, audit=True)
    blames = [table(SCENARIO)["blame"].sum() for table in [slp_sim.pools, slp_sim.links]]
    assert min(blames) > 0
    assert sum(blames) == pytest.approx(run["rejected"] - run["audit"]["never"])


def test_explain_agrees_with_the_decisions_under_any_policy():
    def mine(request, view):
        return view.ask("exact")

    for row in slp_sim.decisions(SCENARIO, audit=True)[100:115].itertuples():
        explained = slp_sim.explain(SCENARIO, row.id)
        assert explained["outcome"] == row.outcome
        assert row.outcome == "accepted" or explained["audit"] == row.audit
        assert slp_sim.explain(SCENARIO, row.id, policy=mine) == explained | {"policy": "mine"}
    for policy in ["exact", mine]:
        with pytest.raises(ValueError, match="from 1 to 2100"):
            slp_sim.explain(SCENARIO, 2101, policy=policy)
