//! Chains of functions, bandwidth and revenue.

use serde_json::json;

use crate::support::{Sandbox, assert_mentions, column};

/// From a to c directly, or by b at twice the cost.
const TRIANGLE: &str = "network:
  domains: [{name: A, nodes: [{name: a, resource: 5}, {name: b, resource: 9}, {name: c, resource: 8}]}]
  links: [{from: a, to: c, bandwidth: 10}, {from: a, to: b}, {from: b, to: c, bandwidth: 4}]
functions: {nat: 4, firewall: 9, tiny: 1}
workload: {trace: t.csv}
";

fn triangle(rows: &str) -> Sandbox {
    let sandbox = Sandbox::with(TRIANGLE);
    sandbox.write(
        "t.csv",
        format!("arrival,holding,source,target,max_cost,chain,bandwidth,class\n{rows}"),
    );
    sandbox
}

#[test]
fn a_function_is_split_unless_it_must_stay_whole() {
    let sandbox = triangle("1,1,a,c,2,nat>firewall,,\n");
    let placement = |flags| column(&sandbox.decisions(flags), "placement").remove(0);
    assert_eq!(placement(""), "nat@node:a=4>firewall@node:a=1>firewall@node:c=8");
    for policy in ["exact", "pareto", "k-shortest", "priced", "selective"] {
        let rows = sandbox.decisions(&format!("--set policy.allocation=whole --policy {policy}"));
        assert_eq!(rows[0]["placement"], "nat@node:a=4>firewall@node:b=9", "{policy}");
    }
    for policy in ["fptas", "shortest"] {
        assert_eq!(
            sandbox.decisions(&format!("--set policy.allocation=whole --policy {policy}"))[0]["reason"],
            "fragmented"
        );
    }
}

#[test]
fn a_whole_function_never_goes_back_to_an_earlier_pool() {
    let sandbox = triangle("");
    let solve = "solve s.yaml --from a --to c --max-cost 2 --chain firewall,tiny --policy exact --set policy.allocation=whole";
    let expected = json!([{"function": "firewall", "pool": "node:b", "amount": 9}, {"function": "tiny", "pool": "node:c", "amount": 1}]);
    assert_eq!(sandbox.json(solve)["placement"], expected);
    assert_mentions(&sandbox.ok(solve), &["a > b > c", "firewall  node:b"]);
}

#[test]
fn every_policy_goes_round_a_full_edge_and_blames_bandwidth_only_when_it_is_the_cause() {
    let sandbox = triangle(
        "1,9,a,c,1,tiny,8,\n2,9,a,c,2,tiny,3,\n3,9,a,c,2,tiny,3,\n4,9,c,a,1,tiny,8,\n5,9,a,c,2,firewall>firewall>firewall,3,\n10,1,a,c,1,tiny,10,\n",
    );
    for policy in ["fptas", "exact", "pareto", "shortest", "k-shortest", "priced", "selective"] {
        let rows = sandbox.decisions(&format!("--policy {policy}"));
        assert_eq!(column(&rows, "route"), ["a>c", "a>b>c", "", "c>a", "", "a>c"], "{policy}");
        assert_eq!(column(&rows, "reason"), ["", "", "bandwidth", "", "no-route", ""], "{policy}");
    }
}

#[test]
fn bandwidth_is_the_reason_however_the_policy_fails() {
    // Only the way by b is feasible, and it has a bandwidth of 4.
    let by_b = "--set network.links.1.bandwidth=4";
    for (chain, flags, policy_s_own) in [
        ("firewall", "--set policy.allocation=whole", ("shortest", "fragmented")),
        ("firewall>nat>tiny", "--set policy.strict=true --epsilon 0.5", ("fptas", "strict")),
        ("firewall>nat>tiny", "--set policy.budget=1", ("exact", "budget")),
    ] {
        let sandbox = triangle(&format!("1,1,a,c,2,{chain},5,\n3,1,a,c,2,{chain},4,\n"));
        for policy in ["fptas", "exact", "pareto", "shortest", "k-shortest", "priced", "selective"]
        {
            let rows = sandbox.decisions(&format!("{by_b} {flags} --policy {policy}"));
            let reasons = column(&rows, "reason");
            if rows[0]["outcome"] != "approximate" {
                assert_eq!(reasons[0], "bandwidth", "{policy} {flags}");
            }
            assert_ne!(reasons[1], "bandwidth", "{policy} {flags}");
            if policy == policy_s_own.0 {
                assert_eq!(reasons, ["bandwidth", policy_s_own.1], "{policy} {flags}");
            }
        }
    }
}

#[test]
fn each_class_earns_by_its_own_tariff() {
    let sandbox = triangle("1,2,a,c,1,nat,3,gold\n2,5,a,c,1,tiny,,other\n3,1,a,c,0,tiny,,gold\n");
    let prices = "--set workload.revenue=7 --set 'workload.classes=[{name: gold, revenue: {per_request: 1, per_resource: 10, per_bandwidth: 100}}]'";
    let summary = sandbox.json(&format!("run s.yaml {prices}"));
    assert_eq!(
        [&summary["classes"][0]["revenue"], &summary["classes"][1]["revenue"], &summary["revenue"]],
        [681.0, 7.0, 688.0]
    );
    assert_eq!(summary["classes"][0]["acceptance_rate"], 0.5);
}

#[test]
fn a_chain_that_cannot_be_meant_is_explained() {
    triangle("1,1,a,c,2,nat>firewal,,\n")
        .refuses("run s.yaml", &["t.csv:2: chain", "unknown function `firewal`", "`firewall`"]);
    let sandbox = triangle("1,1,a,c,2,firewall,,\n");
    sandbox.refuses(
        "run s.yaml --set functions.firewall=10 --set policy.allocation=whole",
        &["`firewall` needs 10", "largest pool holds 9"],
    );
    sandbox.write(
        "t.csv",
        "arrival,holding,source,target,max_cost,chain,min_resource\n1,1,a,c,2,nat,5\n",
    );
    sandbox.refuses("run s.yaml", &["t.csv:2: min_resource", "add up to 4"]);
}

#[test]
fn losing_many_chains_as_fragmented_is_warned_of() {
    let yaml = std::fs::read_to_string(crate::support::project("configs/cpu-and-memory.yaml"));
    for (policy, is_warned) in [("fptas", true), ("shortest", true), ("exact", false)] {
        let overrides = [&format!("policy.name={policy}")[..], "run={requests: 500, warmup: 500}"];
        let run = crate::support::summary(yaml.as_ref().unwrap(), &overrides);
        assert_eq!(run["warnings"].to_string().contains("`fragmented`"), is_warned, "{run}");
    }
}
