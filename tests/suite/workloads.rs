//! Drawn requests, their streams, and replaying them.

use std::collections::BTreeMap;

use slp_sim::Request;

use crate::support::{
    SMALL, Sandbox, assert_near, column, mean, project, requests, summary, variance,
};

#[test]
fn each_distribution_has_its_mean_and_variance() {
    for (written, expected_mean, expected_variance) in [
        ("7.5", 7.5, 0.0),
        ("{uniform: [2, 8]}", 5.0, 3.0),
        ("{exponential: {mean: 3}}", 3.0, 9.0),
        ("{lognormal: {mean: 10, std_dev: 4}}", 10.0, 16.0),
        ("{pareto: {min: 9, shape: 10}}", 10.0, 1.25),
        ("{choice: {values: [1, 5]}}", 3.0, 4.0),
        ("{choice: {values: [1, 99, 5], weights: [3, 0, 1]}}", 2.0, 3.0),
    ] {
        let drawn = requests(
            SMALL,
            &[
                &format!("workload.min_resource={written}"),
                "workload.max_cost=0",
                "run.requests=30000",
            ],
        );
        let values: Vec<_> = drawn.iter().map(|request| request.min_resource.to_f64()).collect();
        assert_near(mean(&values), expected_mean, 0.02 * expected_mean);
        assert_near(variance(&values), expected_variance, 0.07 * expected_variance);
    }
}

#[test]
fn draws_are_clamped_to_the_range_of_inputs() {
    let drawn = requests(SMALL, &["workload.min_resource={pareto: {min: 1e9, shape: 0.1}}"]);
    assert_eq!(
        drawn.iter().map(|request| request.min_resource).max().unwrap().to_string(),
        "1000000000000"
    );
}

#[test]
fn each_endpoint_rule_draws_its_pairs_in_the_right_shares() {
    // a – b – c, with an island and a node that can only be left.
    let more = [
        "network.domains.1.nodes=[c, island, d]",
        "network.links.1={from: d, to: c, directed: true}",
        "run.requests=9000",
    ];
    for (rule, expected) in [
        ("uniform", "ab ac ba bc ca cb da db dc"),
        ("cross-domain", "ac bc ca cb da db"),
        ("border", "bc cb"),
        ("{nearby: {hops: 1}}", "ab ab ba bc cb cb dc dc"),
        ("{pairs: [{source: a, target: c, weight: 3}, {source: d, target: b}]}", "ac ac ac db"),
    ] {
        let name = |node: slp_sim::NodeId| ["a", "b", "c", "island", "d"][node.index()];
        let drawn =
            requests(SMALL, &[&more[..], &[&format!("workload.endpoints={rule}")]].concat());
        let mut shares = BTreeMap::<String, f64>::new();
        drawn.iter().for_each(|r| {
            *shares.entry([name(r.source), name(r.target)].concat()).or_default() +=
                1.0 / drawn.len() as f64
        });
        let expected: Vec<_> = expected.split(' ').collect();
        assert!(shares.keys().all(|pair| expected.contains(&pair.as_str())), "{rule}: {shares:?}");
        for pair in &expected {
            assert_near(
                shares[*pair],
                expected.iter().filter(|other| *other == pair).count() as f64
                    / expected.len() as f64,
                0.02,
            );
        }
    }
}

#[test]
fn a_bound_from_a_stretch_is_rounded_up() {
    let pair = "workload.endpoints={pairs: [{source: b, target: c}]}";
    let drawn =
        requests(SMALL, &[pair, "network.links.0.cost=0.000003", "workload.max_stretch=1.1"]);
    assert_eq!(drawn[0].max_cost.to_string(), "0.000004");
}

#[test]
fn changing_one_quantity_or_the_policy_leaves_the_other_draws() {
    let rest = |overrides: &[&str]| {
        let drawn = requests(SMALL, &[&["run.warmup=0"], overrides].concat());
        drawn
            .iter()
            .map(|r: &Request| (r.arrival, r.source, r.target, r.max_cost, r.min_resource))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        rest(&["workload.holding_time={lognormal: {mean: 1, std_dev: 1}}", "policy=shortest"]),
        rest(&[])
    );
    assert_ne!(rest(&["seed=2"]), rest(&[]));
}

#[test]
fn the_default_warm_up_is_the_arrivals_of_ten_mean_holding_times() {
    assert_eq!(summary(SMALL, &[])["warmup"], 40);
    assert_eq!(
        summary(SMALL, &["workload.classes=[{name: x}, {name: y, holding_time: 4}]"])["warmup"],
        60
    );
}

/// Published results rest on these draws. A dependency that changes them must be held back.
#[test]
fn the_random_streams_stay_as_they_were_released() {
    let sandbox = Sandbox::with(std::fs::read(project("tests/stored/streams.yaml")).unwrap());
    sandbox.decisions("");
    let released = std::fs::read_to_string(project("tests/stored/streams.csv")).unwrap();
    let decisions = sandbox.read("decisions.csv");
    assert_eq!(decisions.lines().count(), released.lines().count());
    // Later columns follow those that were released.
    for (row, released) in decisions.lines().zip(released.lines()) {
        assert!(row.starts_with(&format!("{released},")), "{row} is not {released}");
    }
}

#[test]
fn one_seed_gives_the_same_bytes_twice_and_its_decisions_replay() {
    let services = std::fs::read_to_string(project("configs/services.yaml")).unwrap();
    let odd_names = SMALL.replace("[c]", "[c, \"=1+1\", \"'-x\", 'é,\"q']").replace("cost: 1}", "cost: 1}\n    - {from: c, to: \"=1+1\"}\n    - {from: c, to: \"'-x\"}\n    - {from: c, to: 'é,\"q'}");
    for (scenario, policy) in [
        (SMALL, "fptas"),
        (&odd_names, "exact"),
        (&services, "priced"),
        (&services, "selective"),
        (&services, "fptas"),
    ] {
        let sandbox = Sandbox::with(scenario);
        let run = |flags: &str| {
            let mut summary = sandbox.json(&format!(
                "run s.yaml --policy {policy} --requests 600 --set run.warmup=80 {flags}"
            ));
            summary["timing"].take();
            // A trace knows nothing of the schedule that so short a run misses.
            let warnings = summary["warnings"].as_array_mut().unwrap();
            warnings.retain(|warning| !warning.to_string().contains("the schedule"));
            summary
        };
        let first = run("--decisions first.csv");
        assert_eq!(run("--decisions second.csv"), first);
        assert_eq!(run("--set workload.trace=first.csv --decisions replay.csv"), first);
        assert_eq!(sandbox.read("second.csv"), sandbox.read("first.csv"));
        assert_eq!(sandbox.read("replay.csv"), sandbox.read("first.csv"));
        assert!(
            column(&sandbox.rows("first.csv"), "route")
                .iter()
                .all(|route| !route.starts_with(['=', '-']))
        );
    }
}

#[test]
fn classes_that_repeat_an_endpoint_rule_share_it() {
    let scenario = |shared: &str, own: &dyn Fn(usize) -> String| {
        let classes: Vec<_> = (0..200).map(|i| format!("{{name: c{i}, {}}}", own(i))).collect();
        let demands: Vec<_> = (1..500).map(|i| format!("{{source: n0, target: n{i}}}")).collect();
        let domains: Vec<_> = (0..2000).map(|i| format!("{{name: d{i}, nodes: [n{i}]}}")).collect();
        let links: Vec<_> = (1..2000).map(|i| format!("{{from: n0, to: n{i}}}")).collect();
        let [classes, demands, domains, links] =
            [classes, demands, domains, links].map(|list| list.join(", "));
        format!(
            "network: {{domains: [{domains}], links: [{links}], demands: [{demands}]}}\n\
             run: {{requests: 50, warmup: 0}}\n\
             workload: {{arrival_rate: 1, holding_time: 1, min_resource: 0, max_cost: 9, classes: [{classes}], {shared}}}"
        )
    };
    let load = |yaml: String| {
        let mut loaded = None;
        let memory = allocation_counter::measure(|| {
            loaded = Some(slp_sim::Scenario::from_yaml(&yaml, &[]).unwrap())
        });
        let mut pairs = Vec::new();
        crate::support::watch(&loaded.unwrap(), |request, _, _| {
            pairs.push((request.source, request.target))
        });
        (memory.bytes_current, pairs)
    };
    for rule in ["uniform", "cross-domain", "border", "demands", "{nearby: {hops: HOPS}}"] {
        // On a star, every reach from 2 hops on is the same.
        let stated =
            |i: usize| format!("endpoints: {}", rule.replace("HOPS", &(i + 2).to_string()));
        let (once, each) =
            (load(scenario(&stated(0), &|_| String::new())), load(scenario("", &stated)));
        assert_eq!(each.1, once.1, "{rule}");
        assert!(each.0 < once.0 + 200 * 2000, "{rule}: {} bytes against {}", each.0, once.0);
    }
}
