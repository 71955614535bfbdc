//! Each policy against the plain search or against brute force.

use proptest::prelude::*;
use proptest::sample::select;
use slp_sim::{Decision, EdgeId, Scenario};

use crate::support::brute::{self, Route};
use crate::support::{Sandbox, assert_agrees_with_plain, awkward, project, seeded, summary, watch};

fn edges(decision: Decision<'_>) -> Option<&[EdgeId]> {
    match decision {
        Decision::Route(edges) | Decision::Allocate(edges, _) | Decision::Place(edges, _) => {
            Some(edges)
        }
        Decision::Refuse => None,
        other => panic!("{other:?}"),
    }
}

const ROUNDINGS: [&str; 2] = ["up", "down"];

fn with_allocation(yaml: &str, policy: &str, whole: bool) -> Scenario {
    let allocation = format!("policy.allocation={}", if whole { "whole" } else { "in-order" });
    Scenario::from_yaml(yaml, &[&format!("policy={policy}"), &allocation]).unwrap()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn tuned_and_plain_fptas_agree(yaml in prop_oneof![awkward::scenario(), awkward::rich_scenario()], epsilon in select(&["1", "0.7", "0.3", "0.1", "0.03"][..])) {
        let searches = ["bound: auto", "bound: distance", "bound: frontier"];
        let whole = if yaml.contains("allocation: whole") { "whole" } else { "in-order" };
        for (search, rounding) in searches.into_iter().flat_map(|search| ROUNDINGS.map(|rounding| (search, rounding))) {
            assert_agrees_with_plain(&yaml, &[&format!("policy={{epsilon: {epsilon}, allocation: {whole}, {search}}}")], rounding);
        }
    }

    #[test]
    fn fptas_keeps_its_promise(yaml in awkward::scenario(), tenths in 1..=10u128, rounding in select(&ROUNDINGS[..])) {
        let scenario = Scenario::from_yaml(&yaml, &[&format!("policy={{epsilon: {tenths}e-1, rounding: {rounding}}}")]).unwrap();
        let mut outcomes = [0, 0];
        let summary = watch(&scenario, |request, view, decision| {
            let Some(route) = edges(decision).map(|edges| Route::of(edges, request, view)) else { return };
            assert!(10 * route.cost.steps() <= (10 + tenths) * request.max_cost.steps());
            assert!(10 * route.resource().steps() >= (10 - tenths) * request.min_resource.steps());
            outcomes[usize::from(route.cost > request.max_cost || !route.serves(request, false))] += 1;
        });
        prop_assert_eq!([summary.accepted(), summary.approximate()], outcomes);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn complete_searches_match_brute_force(yaml in awkward::scenario(), whole in any::<bool>()) {
        for policy in ["exact", "{name: exact, bound: frontier}", "{name: pareto, labels: 1000000}", "priced"] {
            let scenario = with_allocation(&yaml, policy, whole);
            watch(&scenario, |request, view, decision| {
                let least = brute::routes(request, view).iter().filter(|r| r.serves(request, whole)).map(|r| r.cost).min();
                let found = edges(decision).map(|edges| Route::of(edges, request, view));
                assert_eq!(found.as_ref().map(|route| route.serves(request, whole)), least.map(|_| true), "{policy}: {request:?}");
                assert!(policy == "priced" || found.map(|route| route.cost) == least, "{policy}: {request:?}");
            });
        }
    }

    #[test]
    fn k_shortest_takes_the_first_feasible_of_the_k_cheapest(yaml in awkward::scenario(), k in 0..6usize, whole in any::<bool>()) {
        let policy = if k == 0 { "shortest".into() } else { format!("{{name: k-shortest, k: {k}}}") };
        watch(&with_allocation(&yaml, &policy, whole), |request, view, decision| {
            let mut routes = brute::routes(request, view);
            routes.retain(|route| route.is_loop_free);
            routes.sort_by_key(|route| (route.cost, route.edges.len(), route.edges.iter().rev().copied().collect::<Vec<_>>()));
            let first = routes.iter().take(k.max(1)).find(|route| route.serves(request, whole && k > 0));
            assert_eq!(edges(decision), first.map(|route| &route.edges[..]), "{request:?}");
        });
    }

    #[test]
    fn the_engine_places_a_whole_chain_exactly_when_some_placement_exists(yaml in awkward::scenario()) {
        let mut fitting = 0;
        let summary = watch(&with_allocation(&yaml, "fptas", true), |request, view, decision| {
            fitting += u64::from(edges(decision).is_some_and(|edges| Route::of(edges, request, view).serves(request, true)));
        });
        prop_assert_eq!(summary.accepted() + summary.approximate(), fitting);
    }
}

#[test]
fn tuned_and_plain_agree_where_filters_and_cached_distances_are_not_exact() {
    // The first has over 256 edges and pools; the second over 4,096 nodes.
    for (network, workload) in [
        (
            "{grid: {rows: 5, columns: 6}, intra_cost: {uniform: [1, 5]}, link_resource: 20, node_resource: 9}",
            "150",
        ),
        (
            "{ring: {domains: 4100}, nodes_per_domain: 1, inter_cost: {choice: {values: [1, 2]}}, node_resource: 30}",
            "140",
        ),
    ] {
        let yaml = format!(
            "network: {{generate: {network}}}\npolicy: {{epsilon: 1}}\nrun: {{requests: 60, warmup: 0}}\n\
             workload: {{arrival_rate: 3, holding_time: 10, min_resource: {{uniform: [20, {workload}]}}, \
             max_stretch: {{uniform: [1, 2]}}, endpoints: {{nearby: {{hops: 3}}}}}}"
        );
        for rounding in ROUNDINGS {
            let summary = assert_agrees_with_plain(&yaml, &[], rounding);
            assert!(summary.accepted() > 10 && summary.rejected() > 5, "{summary:?}");
        }
    }
}

#[test]
fn tuned_and_plain_agree_under_loose_bounds() {
    // The searches are long enough to start with the frontier bound.
    let grid = std::fs::read_to_string(project("configs/grid.yaml")).unwrap();
    for (epsilon, rounding) in [("0.5", "up"), ("0.5", "down"), ("0.001", "up"), ("0.001", "down")]
    {
        let overrides = [
            "network.generate.grid={rows: 2, columns: 3}",
            "workload.arrival_rate=0.6",
            "workload.min_resource={uniform: [150, 300]}",
            "workload.max_stretch={uniform: [1.5, 3.5]}",
            "run={requests: 150, warmup: 0}",
            &format!("policy.epsilon={epsilon}"),
        ];
        let run = assert_agrees_with_plain(&grid, &overrides, rounding);
        assert!(run.accepted() > 30 && run.rejected() > 30, "{run:?}");
    }
}

#[test]
fn at_a_stretch_of_one_only_the_papers_rounding_misses_routes_and_is_warned_of() {
    let sandbox = Sandbox::with(std::fs::read(project("configs/grid.yaml")).unwrap());
    let flags =
        "--set metrics=null --set workload.max_stretch=1 --set 'run={requests: 500, warmup: 0}'";
    let [up, down] = ROUNDINGS.map(|rounding| {
        let flags = format!("{flags} --set policy.rounding={rounding}");
        let missed =
            sandbox.json(&format!("run s.yaml --audit {flags}"))["audit"]["missed"].as_u64();
        let warnings = sandbox.json(&format!("check s.yaml {flags}"))["warnings"].to_string();
        (missed.unwrap(), warnings.contains("`rounding: down`"))
    });
    assert!(up.0 > 250 && up.1, "{up:?}");
    assert_eq!(down, (0, false));
}

#[test]
fn distances_on_a_large_network_are_right_whether_cached_or_not() {
    let pairs: Vec<_> =
        (1..40).map(|i| format!("{{source: d{}n0, target: d{}n0}}", i * 7 + 2, i % 3)).collect();
    let yaml = format!(
        "network: {{generate: {{ring: {{domains: 5000}}, nodes_per_domain: 1, node_resource: 1}}}}\nrun: {{requests: 150, warmup: 0}}\n\
         workload: {{arrival_rate: 1, holding_time: 0, min_resource: 0, max_stretch: {{choice: {{values: [1, 2]}}}}, endpoints: {{pairs: [{}]}}}}",
        pairs.join(", ")
    );
    let summary =
        watch(&Scenario::from_yaml(&yaml, &["policy=shortest"]).unwrap(), |request, view, _| {
            let apart = |node: slp_sim::NodeId| node.index().abs_diff(request.target.index());
            let bound = request.max_cost.to_f64() as usize;
            assert!(bound == apart(request.source) || bound == 2 * apart(request.source));
            for node in view.network().nodes() {
                let distance =
                    Some(apart(node).min(5000 - apart(node))).filter(|&distance| distance <= bound);
                assert_eq!(
                    view.distance_to_target(node).map(|cost| cost.to_f64() as usize),
                    distance
                );
            }
        });
    assert_eq!(summary.accepted(), 150);
}

#[test]
fn pareto_with_one_label_misses_what_more_labels_find() {
    let rejected = |labels| {
        let scenario = Scenario::load(
            project("tests/cases/label-miss.yaml"),
            &[&format!("policy={{name: pareto, labels: {labels}}}")],
        );
        watch(&scenario.unwrap(), |_, _, _| ()).rejected()
    };
    assert_eq!([rejected(1), rejected(2)], [1, 0]);
}

#[test]
fn priced_rejects_a_fifth_fewer_than_fptas_and_grants_more() {
    let grid = std::fs::read_to_string(project("configs/grid.yaml")).unwrap();
    let network = format!("network={}", project("tests/cases/grid4.yaml").display());
    let [fptas, priced] = ["policy=fptas", "policy={name: priced, examine: 500}"]
        .map(|policy| summary(&grid, &[&network, policy, "run={requests: 6000, warmup: 3000}"]));
    assert!(priced["rejected"].as_f64().unwrap() < 0.8 * fptas["rejected"].as_f64().unwrap());
    assert!(
        priced["resource_acceptance_rate"].as_f64() > fptas["resource_acceptance_rate"].as_f64()
    );
}

#[test]
fn a_spent_budget_rejects_or_returns_the_best_route_so_far() {
    for name in ["fptas", "exact", "pareto", "k-shortest", "priced"] {
        let run = |budget| {
            let policy = format!("policy={{name: {name}, budget: {budget}}}");
            let scenario = Scenario::load(
                project("tests/cases/grid4-idle.yaml"),
                &[&policy, "run.requests=200"],
            )
            .unwrap();
            serde_json::to_value(watch(&scenario, |_, _, _| ())).unwrap()
        };
        let (starved, short, ample) = (run("1"), run("40"), run("unlimited"));
        assert_eq!(
            (&starved["accepted"], &starved["rejections"]["budget"]),
            (&0.into(), &200.into()),
            "{name}"
        );
        assert!(
            short["accepted"].as_u64() > Some(0)
                && short["rejections"]["budget"].as_u64() > Some(0),
            "{name}"
        );
        assert_eq!(ample["rejections"]["budget"], 0, "{name}");
    }
}

#[test]
fn a_longer_run_allocates_next_to_nothing_more() {
    for policy in ["policy=fptas", "policy=exact"] {
        let allocations = |requests: &str| {
            let scenario =
                Scenario::load(project("configs/grid.yaml"), &[policy, "run.warmup=0", requests])
                    .unwrap();
            allocation_counter::measure(|| drop(scenario.run(&mut *scenario.policy().unwrap())))
                .count_total
        };
        // Buffers still grow now and then, when a request is the hardest yet.
        assert!(
            allocations("run.requests=12000") - allocations("run.requests=4000") < 80,
            "{policy}"
        );
    }
}

#[test]
fn listed_routes_change_no_answer_of_exact() {
    // Few pairs, so that each is listed early. Whole-number costs bring ties.
    for costs in ["{uniform: [1, 5]}", "{integer: [0, 3]}"] {
        let costs = format!("network.generate.intra_cost={costs}");
        let small = [
            "network.generate.grid={rows: 2, columns: 2}",
            "workload.arrival_rate=1.5",
            "workload.max_stretch={uniform: [1, 2]}",
        ];
        let overrides =
            [&small[..], &[&costs, "policy=exact", "run={requests: 12000, warmup: 0}"]].concat();
        let scenario = Scenario::load(project("configs/grid.yaml"), &overrides).unwrap();
        let mut searching = scenario.built_in("{name: exact, budget: 999999}").unwrap();
        let run = watch(&scenario, |request, view, decision| {
            assert_eq!(decision, searching.decide(request, view).unwrap(), "{request:?}");
        });
        assert!(run.accepted() > 1000 && run.rejected() > 1000);
    }
}
