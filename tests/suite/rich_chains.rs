//! Chains with several resources, hosts and delays, over links that may share their bandwidth.

use proptest::prelude::*;
use slp_sim::{Decision, EdgeId, Outcome, PoolId, Reason, Resource, Scenario};

use crate::support::brute::{self, Route};
use crate::support::{
    Sandbox, assert_mentions, assert_near, awkward, column, project, seeded, summary, watch,
};

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn searches_the_engine_and_the_audit_match_brute_force(yaml in awkward::rich_scenario()) {
        let scenario = Scenario::from_yaml(&yaml, &[]).unwrap();
        // With `bound: frontier` the chain search takes over at once.
        let complete = ["exact", "{name: exact, bound: frontier}", "{name: pareto, labels: 1000000}", "priced"];
        let mut policies = complete.map(|policy| scenario.built_in(policy).unwrap());
        let mut simulation = scenario.simulation(scenario.seed(), 0).unwrap();
        simulation.enable_audit();
        let mut missed = 0;
        while let Some((request, view)) = simulation.next_request().unwrap() {
            let (request, routes) = (request.clone(), brute::routes(request, &view));
            let best = routes.iter().filter(|route| route.serves(&request, true)).min_by_key(|route| route.cost);
            for (name, policy) in complete.iter().zip(&mut policies) {
                let (_, view) = simulation.waiting().unwrap();
                let decision = policy.decide(&request, &view).unwrap();
                let cost = if let Decision::Route(edges) = decision { Some(Route::of(edges, &request, &view).cost) } else { None };
                prop_assert_eq!(simulation.check(decision).unwrap().is_admitted(), best.is_some(), "{}: {:?}", name, request);
                prop_assert!(*name == "priced" || best.is_none_or(|best| cost == Some(best.cost)), "{}: {:?}", name, request);
            }
            for route in routes.iter().step_by(1 + routes.len() / 20) {
                let is_admitted = simulation.check(Decision::Route(&route.edges)).is_ok_and(Outcome::is_admitted);
                prop_assert_eq!(is_admitted, route.serves(&request, true));
            }
            match best.filter(|_| request.id % 3 > 0) {
                Some(best) => prop_assert_eq!(simulation.apply(Decision::Route(&best.edges)).unwrap().cost(), best.cost + request.delay),
                None => missed += u64::from(simulation.apply(Decision::Refuse).map(|_| best.is_some()).unwrap()),
            }
        }
        // It also fails unless every resource and every link is back at its capacity.
        prop_assert_eq!(&serde_json::to_value(simulation.finish().unwrap()).unwrap()["audit"]["missed"], missed);
    }
}

#[test]
fn the_chain_search_finds_the_costs_of_the_depth_first_search_on_a_full_network() {
    let overrides =
        ["workload.max_cost=22", "run={requests: 250, warmup: 500}", "policy.bound=frontier"];
    let scenario = Scenario::load(project("tests/cases/backbone.yaml"), &overrides).unwrap();
    let mut listing = scenario.built_in("{name: exact, bound: distance}").unwrap();
    let run = watch(&scenario, |request, view, decision| {
        let cost = |decision| {
            if let Decision::Route(edges) = decision {
                Some(Route::of(edges, request, view).cost)
            } else {
                None
            }
        };
        assert_eq!(cost(decision), cost(listing.decide(request, view).unwrap()), "{request:?}");
    });
    assert!(run.accepted() > 50 && run.rejected() > 50);
}

#[test]
fn no_search_for_a_whole_chain_comes_near_its_budget_on_the_backbone() {
    let backbone = std::fs::read_to_string(project("tests/cases/backbone.yaml")).unwrap();
    for policy in ["exact", "priced", "selective"] {
        let run = summary(
            &backbone,
            &[&format!("policy.name={policy}"), "policy.budget=200000", "run.requests=600"],
        );
        assert!(
            run["rejections"]["budget"] == 0 && run["rejections"]["no-route"].as_u64() > Some(100),
            "{run}"
        );
    }
}

const LINE: &str = "resources: [cpu, memory]
network:
  link_bandwidth: shared
  domains:
    - name: A
      nodes: [{name: a, resource: {cpu: 10, memory: 4}}, {name: b, resource: {cpu: 10, memory: 8}}, {name: c, resource: 5}]
      links: [{from: a, to: b, bandwidth: 3}, {from: b, to: c}]
functions:
  nat: {needs: {cpu: 2, memory: 3}, delay: 0.5}
  ids: {needs: 1, hosts: ['node:b', 'node:c']}
policy: {name: exact, allocation: whole}
workload: {trace: t.csv}
";

fn line(rows: &str) -> Sandbox {
    let sandbox = Sandbox::with(LINE);
    sandbox
        .write("t.csv", format!("arrival,holding,source,target,max_cost,chain,bandwidth\n{rows}"));
    sandbox
}

#[test]
fn a_policy_may_place_the_functions_and_an_impossible_placement_is_explained() {
    let sandbox = line("0,9,a,b,9,nat>nat>ids,2\n1,9,a,a,0.4,nat,0\n2,9,a,b,9,nat,0\n");
    let scenario = Scenario::load(sandbox.path("s.yaml"), &[]).unwrap();
    let mut simulation = scenario.simulation(1, 0).unwrap();
    let pools: Vec<PoolId> = scenario.network().pools().collect();
    let edges: Vec<EdgeId> = scenario.network().edges().iter().map(|edge| edge.id()).collect();
    let (request, _) = simulation.next_request().unwrap().unwrap();
    assert_eq!([request.max_cost, request.whole_bound()].map(|cost| cost.to_f64()), [8.0, 9.0]);
    for (route, places, problem) in [
        (&[0][..], &[0, 1][..], "2 pools for 3 functions"),
        (&[0], &[0, 0, 1], "has 1 of `memory` left where it needs 3"),
        (&[0], &[1, 0, 1], "before the previous function's pool"),
        (&[0], &[0, 1, 2], "function 3 (`ids`) goes into pool 2, which the route does not touch"),
        (&[0, 1, 0], &[0, 1, 1], "edge 0 twice"),
    ] {
        let (route, places): (Vec<_>, Vec<_>) =
            (route.iter().map(|&i| edges[i]).collect(), places.iter().map(|&i| pools[i]).collect());
        assert_mentions(
            &simulation.apply(Decision::Place(&route, &places)).unwrap_err().to_string(),
            &[problem],
        );
    }
    let record = simulation.apply(Decision::Place(&edges[..1], &[pools[1]; 3])).unwrap();
    assert_eq!((record.cost().to_f64(), record.pools()), (2.0, &[pools[1]; 3][..]));

    // The delay alone is above this one's bound, although the empty route has room.
    let (_, view) = simulation.next_request().unwrap().unwrap();
    assert_eq!(
        [0, 1].map(|resource| view.free_of(pools[1], resource)).map(Resource::to_f64),
        [5.0, 2.0]
    );
    assert_eq!(view.free_bandwidth(edges[1]).unwrap().to_f64(), 1.0);
    assert_eq!(
        simulation.apply(Decision::Route(&[])).unwrap().outcome(),
        Outcome::Rejected(Reason::TooFar)
    );
    simulation.next_request().unwrap();
    assert_eq!(
        simulation.apply(Decision::Decline).unwrap().outcome(),
        Outcome::Rejected(Reason::Declined)
    );
}

#[test]
fn a_route_that_uses_a_shared_link_both_ways_holds_it_twice() {
    let sandbox = line("0,1,a,a,9,ids,2\n2,2,a,a,9,ids,1.5\n3,1,b,a,9,ids,0.1\n6,1,a,a,1,nat,0\n");
    let run = sandbox.json("run s.yaml --decisions d.csv");
    assert_eq!(column(&sandbox.rows("d.csv"), "reason"), ["bandwidth", "", "bandwidth", ""]);
    // The link is full for two of six units of time.
    assert_near(run["bandwidth_utilisation"].as_f64().unwrap(), 1.0 / 3.0, 1e-12);
}

#[test]
fn every_output_gives_the_utilisation_of_each_resource() {
    // For half the time, 2 of 25 cpu and 3 of 12 memory are in use.
    let sandbox = line("0,5,a,a,1,nat,0\n10,1,a,a,1,nat,0\n");
    assert_mentions(
        &sandbox.ok("run s.yaml --metrics-file m.prom"),
        &["4.00% of cpu", "12.50% of memory"],
    );
    assert_mentions(&sandbox.read("m.prom"), &["resource=\"memory\"} 0.125"]);
    let memory = serde_json::json!({"name": "memory", "capacity": 12.0, "utilisation": 0.125});
    assert_eq!(sandbox.json("run s.yaml")["resources"][1], memory);
    assert_eq!(
        sandbox.json("compare s.yaml --out o")["results"][0]["resource_utilisation"]["memory"],
        0.125
    );
    assert_eq!(sandbox.rows("o/summary.csv")[0]["utilisation_memory"], "0.125");
    assert_mentions(&sandbox.read("o/resource2.svg"), &["Utilisation of memory"]);
}

#[test]
#[cfg(unix)]
fn an_external_policy_hears_of_every_resource_and_may_place_or_decline() {
    let sandbox = line("0,9,a,b,9,nat>ids,2\n1,9,a,b,9,nat,0\n");
    let answer = "read -r line; echo \"$line\" >> heard; echo";
    let script = format!(
        r#"read -r line; echo "$line" > heard
{answer} '{{"id": 1, "edges": [0], "place": [1, 1]}}'; {answer} '{{"id": 2, "edges": null, "declined": true}}'"#
    );
    let rows = sandbox.write("policy.sh", script).decisions("--external 'sh policy.sh'");
    assert_eq!(
        [&rows[0]["placement"], &rows[0]["cost"], &rows[0]["max_cost"], &rows[1]["reason"]],
        ["nat@node:b=2>ids@node:b=1", "1.5", "9", "declined"]
    );
    let heard = [
        r#""hosts":{"ids":[1,2]}"#,
        r#""capacities":[10,8]"#,
        r#""shares_with":1"#,
        r#""max_cost":8.5"#,
        r#""needs":[2,3]"#,
        r#""changed_edges":[[0,1],[1,1]]"#,
        r#""changed_resources":[[1,[7,5]]]"#,
    ];
    assert_mentions(&sandbox.read("heard"), &heard);
}
