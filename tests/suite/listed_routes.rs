//! Runs of `fptas` that are long enough for it to list routes, against the plain search.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use slp_sim::{Scenario, Summary};

use crate::support::{assert_agrees_with_plain, awkward, project, seeded, watch};

/// Five nodes whose pools are few and alike, so that routes often meet in a state and need the same
/// edge or pool afterwards. Costs differ by about as much as rounding changes them.
fn tangle() -> impl Strategy<Value = String> {
    let costs = select(&["0", "1", "1", "1.05", "1.1", "1.3", "2", "2.1", "3"][..]);
    let amounts = || select(&[0, 0, 1, 1, 2][..]);
    let link = (0..5, 1..5, costs, amounts(), any::<bool>(), 1..4);
    let link = link.prop_map(|(from, step, cost, resource, directed, bandwidth)| {
        let to = (from + step) % 5;
        format!("{{from: n{from}, to: n{to}, cost: {cost}, resource: {resource}, directed: {directed}, bandwidth: {bandwidth}}}")
    });
    let sharing = select(&["shared", "per-direction"][..]);
    (vec(amounts(), 5), vec(link, 5..10), sharing).prop_map(|(pools, links, sharing)| {
        let nodes = pools.iter().enumerate().map(|(i, pool)| format!("{{name: n{i}, resource: {}}}", pool / 2));
        format!(
            "network: {{link_bandwidth: {sharing}, domains: [{{name: A, nodes: [{}]}}], links: [{}]}}
workload:
  arrival_rate: 1
  holding_time: {{choice: {{values: [0, 0, 1]}}}}
  max_cost: {{uniform: [1, 12]}}
  min_resource: {{integer: [0, 5]}}
  bandwidth: {{integer: [0, 1]}}
",
            Vec::from_iter(nodes).join(", "),
            links.join(", ")
        )
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn they_change_no_answer_on_small_networks(
        yaml in prop_oneof![1 => awkward::scenario(), 1 => awkward::rich_scenario(), 4 => tangle()],
        epsilon in select(&["1", "0.7", "0.3", "0.1"][..]),
    ) {
        for rounding in ["up", "down"] {
            assert_agrees_with_plain(&yaml, &[&format!("policy.epsilon={epsilon}"), "run={requests: 1500, warmup: 0}"], rounding);
        }
    }
}

#[test]
fn they_change_no_answer_on_a_loaded_grid() {
    let grid = std::fs::read_to_string(project("configs/grid.yaml")).unwrap();
    // Whole-number costs bring ties, and pools on nodes and domains are touched again and again.
    for network in [
        "intra_cost: {uniform: [1, 5]}, link_resource: {uniform: [25, 65]}",
        "intra_cost: {integer: [0, 3]}, link_resource: 40",
        "intra_cost: {uniform: [1, 2]}, node_resource: 30, domain_resource: 100",
    ] {
        let network = format!("network.generate={{grid: {{rows: 2, columns: 2}}, {network}}}");
        let overrides = [
            &network,
            "policy.epsilon=0.5",
            "workload.arrival_rate=1.5",
            "workload.max_stretch={uniform: [1, 2.5]}",
            "run={requests: 12000, warmup: 0}",
        ];
        for rounding in ["up", "down"] {
            let run = assert_agrees_with_plain(&grid, &overrides, rounding);
            assert!(run.accepted() > 1000 && run.rejected() > 1000, "{run:?}");
        }
    }
}

/// One request again and again, on an idle network. Its only feasible route loses a state to a rival.
fn repeated_miss(case: &str, policy: &str) -> Summary {
    let workload = "workload={arrival_rate: 1, holding_time: 0, max_cost: 20, min_resource: 2, \
                    endpoints: {pairs: [{source: s, target: t}]}}";
    let overrides = [workload, "run={requests: 500, warmup: 0}", policy];
    let scenario = Scenario::load(project(&format!("tests/cases/{case}.yaml")), &overrides);
    watch(&scenario.unwrap(), |_, _, _| ())
}

#[test]
fn a_route_that_the_search_misses_is_missed_although_it_is_listed() {
    for case in ["label-miss", "pool-miss"] {
        assert_eq!(repeated_miss(case, "policy=exact").accepted(), 500);
        assert_eq!(repeated_miss(case, "policy=fptas").rejected(), 500);
    }
}

#[test]
fn a_small_budget_cuts_searches_short_to_the_end_of_a_run() {
    let pair = "workload.endpoints={pairs: [{source: d0_0n, target: d3_3s}]}";
    let overrides = [pair, "workload.holding_time=0", "run={requests: 2000, warmup: 0}"];
    let [starved, ample] = ["policy.budget=20", "policy.budget=unlimited"].map(|budget| {
        let overrides = [&overrides[..], &[budget]].concat();
        watch(&Scenario::load(project("configs/grid.yaml"), &overrides).unwrap(), |_, _, _| ())
    });
    assert_eq!([starved.rejected(), ample.rejected()], [2000, 0]);
}
