//! Loss systems whose answers theory gives.

use slp_sim::{Network, Scenario};

use crate::support::{assert_near, project, summary};

const ONE_LINK: &str = "network:
  domains: [{name: A, nodes: [a, b], links: [{from: a, to: b, resource: 10}]}]
workload:
  arrival_rate: 4
  holding_time: {exponential: {mean: 2}}
  min_resource: 1
  max_cost: 1
  endpoints: {pairs: [{source: a, target: b}]}
policy: exact
run: {requests: 60000}
";

pub(crate) fn erlang_b(load: f64, servers: u32) -> f64 {
    (1..=servers).fold(1.0, |blocking, n| load * blocking / (f64::from(n) + load * blocking))
}

fn blocking(totals: &serde_json::Value) -> f64 {
    1.0 - totals["acceptance_rate"].as_f64().unwrap()
}

/// With `--nocapture` it prints the figures of `docs/background/validation.md`.
#[track_caller]
fn compare(what: &str, found: f64, expected: f64, tolerance: f64) {
    println!("{what}: theory {:.2}%, simulated {:.2}%", 100.0 * expected, 100.0 * found);
    assert_near(found, expected, tolerance);
}

#[test]
fn one_pool_follows_erlang_b_whatever_the_holding_times() {
    let expected = erlang_b(8.0, 10);
    assert_near(expected, 0.12166, 1e-5);
    for holding in [
        "{exponential: {mean: 2}}",
        "2",
        "{uniform: [0, 4]}",
        "{lognormal: {mean: 2, std_dev: 3}}",
        "{pareto: {min: 1.2, shape: 2.5}}",
    ] {
        let summary =
            summary(ONE_LINK, &["policy=fptas", &format!("workload.holding_time={holding}")]);
        compare(&format!("blocking with {holding}"), blocking(&summary), expected, 0.008);
        // Little's law.
        assert_near(summary["utilisation"].as_f64().unwrap(), 0.8 * (1.0 - expected), 0.01);
    }
}

#[test]
fn two_classes_follow_kaufman_roberts() {
    let (capacity, classes) = (10, [(1, 6.0), (3, 1.0)]);
    let mut occupancy = vec![1.0];
    for used in 1..=capacity {
        let terms = classes
            .iter()
            .filter(|class| class.0 <= used)
            .map(|&(size, load)| size as f64 * load * occupancy[used - size]);
        occupancy.push(terms.sum::<f64>() / used as f64);
    }
    let written = "workload.classes=[{name: small, weight: 3}, {name: large, min_resource: 3, holding_time: 1}]";
    let summary = summary(ONE_LINK, &[written, "run.requests=150000"]);
    for (i, (size, _)) in classes.into_iter().enumerate() {
        let expected =
            occupancy[capacity + 1 - size..].iter().sum::<f64>() / occupancy.iter().sum::<f64>();
        compare(
            &format!("blocking of size {size}"),
            blocking(&summary["classes"][i]),
            expected,
            0.008,
        );
    }
}

#[test]
fn one_pool_with_two_resources_follows_the_product_form() {
    // Needs of (cpu, memory) with the load in Erlangs. Each resource is the scarcer for one class.
    let (capacity, classes) = ([12, 16], [([3, 1], 2.0), ([1, 4], 2.0), ([1, 1], 1.0)]);
    let fits = |used: [u32; 2]| used[0] <= capacity[0] && used[1] <= capacity[1];
    // Every state, as what it uses and its weight ∏ loadⁿ/n!.
    let mut states = vec![([0, 0], 1.0)];
    for (needs, load) in classes {
        let with_more = |(used, weight): ([u32; 2], f64)| {
            let next = move |(used, weight): &mut ([u32; 2], f64), n: u32| {
                let state = (*used, *weight);
                (*used, *weight) =
                    ([used[0] + needs[0], used[1] + needs[1]], *weight * load / f64::from(n));
                fits(state.0).then_some(state)
            };
            (1..).scan((used, weight), next)
        };
        states = states.into_iter().flat_map(with_more).collect();
    }
    let expectation = |value: &dyn Fn([u32; 2]) -> f64| {
        states.iter().map(|&(used, weight)| weight * value(used)).sum::<f64>()
            / states.iter().map(|state| state.1).sum::<f64>()
    };
    let yaml = "resources: [cpu, memory]
network: {domains: [{name: A, resource: {cpu: 12, memory: 16}, nodes: [a, b], links: [{from: a, to: b}]}]}
functions: {c: {needs: {cpu: 3, memory: 1}}, m: {needs: {cpu: 1, memory: 4}}, s: {needs: {cpu: 1, memory: 1}}}
workload:
  arrival_rate: 5
  holding_time: {exponential: {mean: 1}}
  max_cost: 1
  classes: [{name: c, weight: 2, chain: [c]}, {name: m, weight: 2, chain: [m]}, {name: s, chain: [s]}]
policy: {name: exact, allocation: whole}
run: {requests: 150000}
";
    let summary = summary(yaml, &[]);
    for (class, (needs, _)) in classes.into_iter().enumerate() {
        let expected =
            expectation(&|used| f64::from(!fits([used[0] + needs[0], used[1] + needs[1]])));
        compare(
            &format!("blocking of {needs:?}"),
            blocking(&summary["classes"][class]),
            expected,
            0.006,
        );
    }
    for (resource, name) in ["cpu", "memory"].into_iter().enumerate() {
        let expected =
            expectation(&|used| f64::from(used[resource]) / f64::from(capacity[resource]));
        let found = summary["resources"][resource]["utilisation"].as_f64().unwrap();
        compare(&format!("utilisation of {name}"), found, expected, 0.006);
    }
}

/// The share of calls lost by the Erlang fixed point, if each route is offered `load` Erlangs and
/// each link has `circuits`. It takes the links to block independently.
fn erlang_fixed_point(routes: &[Vec<usize>], links: usize, load: f64, circuits: u32) -> f64 {
    let mut blocked = vec![0.0; links];
    let passes = |route: &[usize], blocked: &[f64]| {
        route.iter().map(|&link| 1.0 - blocked[link]).product::<f64>()
    };
    for link in (0..links).cycle().take(200 * links) {
        blocked[link] = 0.0;
        let through = routes.iter().filter(|route| route.contains(&link));
        blocked[link] =
            erlang_b(through.map(|route| load * passes(route, &blocked)).sum(), circuits);
    }
    1.0 - routes.iter().map(|route| passes(route, &blocked)).sum::<f64>() / routes.len() as f64
}

/// The links of every ordered pair's cheapest route, by Floyd and Warshall. Edges 2i and 2i+1 are link i.
fn shortest_routes(network: &Network) -> Vec<Vec<usize>> {
    let nodes = network.nodes().len();
    let mut best = vec![vec![(f64::INFINITY, Vec::new()); nodes]; nodes];
    for edge in network.edges() {
        best[edge.tail().index()][edge.head().index()] =
            (edge.cost().to_f64(), vec![edge.id().index() / 2]);
    }
    let pairs =
        || (0..nodes * nodes).map(|i| (i / nodes, i % nodes)).filter(|(from, to)| from != to);
    for via in 0..nodes {
        for (from, to) in pairs() {
            let (first, second) = (&best[from][via], &best[via][to]);
            if first.0 + second.0 < best[from][to].0 {
                best[from][to] = (first.0 + second.0, [&first.1[..], &second.1].concat());
            }
        }
    }
    pairs().map(|(from, to)| best[from][to].1.clone()).collect()
}

#[test]
fn fixed_shortest_paths_over_shared_links_come_close_to_the_erlang_fixed_point() {
    let yaml = std::fs::read_to_string(project("tests/cases/fourteen.yaml")).unwrap();
    let routes = shortest_routes(Scenario::from_yaml(&yaml, &[]).unwrap().network());
    for erlangs in [100.0, 140.0, 200.0] {
        let summary = summary(&yaml, &[&format!("workload.arrival_rate={erlangs}")]);
        let expected = erlang_fixed_point(&routes, 21, erlangs / routes.len() as f64, 20);
        let tolerance = (0.2 * expected).min(0.008);
        compare(&format!("blocking at {erlangs} Erlangs"), blocking(&summary), expected, tolerance);
    }
}

#[test]
fn one_links_bandwidth_follows_erlang_b_in_each_direction() {
    let limited = [
        "network.domains.0.links.0.bandwidth=2.5",
        "workload.bandwidth=0.5",
        "workload.min_resource=0",
    ];
    for (endpoints, load) in [("run.warmup=100", 8.0), ("workload.endpoints=uniform", 4.0)] {
        let summary = summary(ONE_LINK, &[&limited[..], &[endpoints]].concat());
        let expected = erlang_b(load, 5);
        compare(
            &format!("blocking at {load} Erlangs an edge"),
            blocking(&summary),
            expected,
            0.008,
        );
        assert_near(
            summary["bandwidth_utilisation"].as_f64().unwrap(),
            0.8 * (1.0 - expected),
            0.01,
        );
        assert_eq!(summary["rejections"]["bandwidth"], summary["rejected"]);
    }
}

#[test]
fn the_interval_covers_the_truth_about_nineteen_times_in_twenty() {
    let truth = 1.0 - erlang_b(8.0, 10);
    let covers = |seed: &u32| {
        let interval =
            &summary(ONE_LINK, &[&format!("seed={seed}"), "run.requests=3000"])["acceptance_ci95"];
        (interval[0].as_f64().unwrap()..=interval[1].as_f64().unwrap()).contains(&truth)
    };
    let covered = (0..100).filter(covers).count();
    assert!((88..100).contains(&covered), "{covered}");
}
