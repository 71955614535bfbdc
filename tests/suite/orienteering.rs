//! The search that `exact` brings in for split demands. With `bound: frontier` it has the first turn.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use proptest::prelude::*;
use proptest::sample::select;
use slp_sim::{Cost, Decision, PoolId, Request, Resource, Scenario, View};

use crate::support::brute::{self, Route};
use crate::support::{awkward, project, seeded, summary, watch};

const AT_ONCE: &str = "policy={name: exact, bound: frontier}";
const OVERLOADED: [&str; 2] = ["workload.arrival_rate=12", "workload.max_stretch=5"];

fn cost(decision: Decision<'_>, request: &Request, view: &View<'_>) -> Option<Cost> {
    match decision {
        Decision::Route(edges) => Some(Route::of(edges, request, view).cost),
        Decision::Refuse => None,
        other => panic!("{other:?}"),
    }
}

/// Dijkstra's algorithm over (node, pools touched). Where every link is two-way and has no limit,
/// the cheapest walk can be turned into a route of the same cost.
fn cost_of_cheapest_walk(request: &Request, view: &View<'_>) -> Option<Cost> {
    let network = view.network();
    let touch = |(set, sum): (u128, Resource), pools: &[PoolId]| {
        let new = pools.iter().filter(|pool| set >> pool.index() & 1 == 0);
        let new = new.filter(|&&pool| view.free(pool) > Resource::ZERO);
        new.fold((set, sum), |(set, sum), &pool| (set | 1 << pool.index(), sum + view.free(pool)))
    };
    let first = touch((0, Resource::ZERO), network.pools_at(request.source));
    let mut open = BinaryHeap::from([Reverse((Cost::ZERO, request.source, first))]);
    let mut settled = HashSet::new();
    while let Some(Reverse((cost, node, touched))) = open.pop() {
        if node == request.target && touched.1 >= request.min_resource {
            return Some(cost);
        }
        if !settled.insert((node, touched.0)) {
            continue;
        }
        for edge in network.edges_from(node) {
            let (cost, left) = (cost + edge.cost(), view.distance_to_target(edge.head()));
            if left.is_some_and(|left| cost + left <= request.max_cost) {
                open.push(Reverse((cost, edge.head(), touch(touched, edge.pools()))));
            }
        }
    }
    None
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn it_matches_brute_force_where_links_share_their_bandwidth(yaml in awkward::scenario()) {
        let scenario = Scenario::from_yaml(&yaml, &[AT_ONCE, "network.link_bandwidth=shared"]).unwrap();
        watch(&scenario, |request, view, decision| {
            let least = brute::routes(request, view).iter().filter(|route| route.serves(request, false)).map(|route| route.cost).min();
            assert_eq!(cost(decision, request, view), least, "{request:?}");
        });
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn it_matches_the_depth_first_search_with_many_pools_and_scarce_bandwidth(
        costs in select(&["{uniform: [1, 5]}", "{integer: [1, 3]}"][..]),
        pools in select(&["link_resource: 12", "node_resource: 18", "link_resource: 7, node_resource: 5, domain_resource: 9"][..]),
        sharing in select(&["shared", "per-direction"][..]),
        seed in any::<u16>(),
    ) {
        let yaml = format!(
            "network: {{link_bandwidth: {sharing}, generate: {{grid: {{rows: 2, columns: 2}}, intra_cost: {costs}, {pools}, \
             intra_bandwidth: 2, inter_bandwidth: 4, seed: {seed}}}}}\nseed: {seed}\nrun: {{requests: 60, warmup: 0}}\n\
             workload: {{arrival_rate: 1, holding_time: {{exponential: {{mean: 6}}}}, min_resource: {{uniform: [20, 90]}}, \
             max_cost: {{integer: [8, 18]}}, bandwidth: 1}}"
        );
        let scenario = Scenario::from_yaml(&yaml, &[AT_ONCE]).unwrap();
        let mut listing = scenario.built_in("{name: exact, bound: distance}").unwrap();
        let run = watch(&scenario, |request, view, decision| {
            let listed = listing.decide(request, view).unwrap();
            assert_eq!(cost(decision, request, view), cost(listed, request, view), "{request:?}");
        });
        prop_assert!(run.accepted() > 5 && run.rejected() > 5, "{:?}", run);
    }
}

#[test]
fn taking_turns_or_going_first_it_finds_the_cheapest_walk_on_an_overloaded_grid() {
    let smaller = [
        "network.generate.grid={rows: 3, columns: 3}",
        "policy=exact",
        "run={requests: 250, warmup: 0}",
    ];
    let overrides = [&OVERLOADED[..], &smaller].concat();
    let scenario = Scenario::load(project("configs/grid.yaml"), &overrides).unwrap();
    let mut at_once = scenario.built_in("{name: exact, bound: frontier}").unwrap();
    let run = watch(&scenario, |request, view, decision| {
        let least = cost_of_cheapest_walk(request, view);
        for decision in [decision, at_once.decide(request, view).unwrap()] {
            assert_eq!(cost(decision, request, view), least, "{request:?}");
        }
    });
    assert!(run.accepted() > 50 && run.rejected() > 50);
}

#[test]
fn no_search_comes_near_its_budget_on_the_overloaded_grid() {
    let grid = std::fs::read_to_string(project("configs/grid.yaml")).unwrap();
    let short = ["policy={name: exact, budget: 1000000}", "run={requests: 400, warmup: 0}"];
    let run = summary(&grid, &[OVERLOADED, short].concat());
    let rejections = &run["rejections"];
    assert!(rejections["budget"] == 0 && rejections["no-route"].as_u64() > Some(50), "{run}");
}
