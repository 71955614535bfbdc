//! The rules of the event loop.

use proptest::prelude::*;
use proptest::sample::select;
use slp_sim::{Scenario, Time};

use crate::support::{
    HEADER, SMALL, Sandbox, assert_near, awkward, column, numbers, seeded, watch,
};

const LINE: &str = "network:
  domains: [{name: A, nodes: [{name: a, resource: 4}, {name: b, resource: 6}, island]}]
  links: [{from: a, to: b, cost: 2}]
workload: {trace: t.csv}
";

fn line(trace: &str) -> Sandbox {
    let sandbox = Sandbox::with(LINE);
    sandbox.write("t.csv", format!("{HEADER}\n{trace}"));
    sandbox
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_pool_returns_to_its_capacity(yaml in awkward::scenario(), policy in select(&["fptas", "{epsilon: 1}", "priced", "selective", "{allocation: whole}"][..])) {
        let scenario = Scenario::from_yaml(&yaml, &[&format!("policy={policy}")]).unwrap();
        let mut last_departure = Time::ZERO;
        watch(&scenario, |request, view, _| {
            let network = view.network();
            assert!(network.pools().all(|pool| view.free(pool) <= network.capacity(pool)));
            if request.arrival >= last_departure {
                assert!(network.pools().all(|pool| view.free(pool) == network.capacity(pool)));
                assert!(network.edges().iter().all(|edge| view.is_open(edge.id())));
            }
            last_departure = last_departure.max(request.arrival + request.holding);
        });
    }
}

#[test]
fn departures_come_before_arrivals_and_pools_empty_in_order() {
    let rows = line(
        "1,1,a,b,2,5\n1.5,9,b,b,0,0\n1.5,9,a,a,0,0\n2,0,a,b,2,10\n2,1,a,b,2,10\n2,1,a,b,2,0.1\n",
    )
    .decisions("");
    assert_eq!(column(&rows, "resource"), ["10", "5", "0", "10", "10", ""]);
}

#[test]
fn each_rejection_has_its_reason() {
    let sandbox = line("1,0,a,island,9,0\n2,0,a,b,1,0\n3,0,a,b,2,20\n4,0,a,b,2,10.1\n");
    assert_eq!(column(&sandbox.decisions("--epsilon 0.5"), "outcome")[3], "approximate");
    let rows = sandbox.decisions("--epsilon 0.5 --set policy.strict=true");
    assert_eq!(column(&rows, "reason"), ["unreachable", "too-far", "no-route", "strict"]);
    assert!(rows.iter().all(|row| {
        ["cost", "resource", "route", "edges"].iter().all(|name| row[*name].is_empty())
    }));
}

#[test]
fn a_one_way_link_leaves_the_way_back_unreachable() {
    let rows = line("1,0,a,b,1,0\n2,0,b,a,9,0\n").decisions("--set network.links.0.directed=true");
    assert_eq!(column(&rows, "reason"), ["too-far", "unreachable"]);
}

#[test]
fn results_count_only_what_follows_the_warm_up() {
    // From time 2 to 10, a holds 4 for two units and b holds 3 for four.
    let sandbox = line("0,4,a,a,0,4\n2,4,b,b,0,3\n3,1,a,a,0,2\n10,5,a,b,2,1\n");
    let summary = sandbox
        .json("run s.yaml --set run.warmup=1 --decisions d.csv --timeseries w.csv --window 4");
    assert_eq!(column(&sandbox.rows("d.csv"), "warmup"), ["true", "false", "false", "false"]);
    let value = |name: &str| summary[name].as_f64().unwrap();
    assert_eq!(
        ["requests", "accepted", "rejected", "simulated_time", "revenue"].map(value),
        [3.0, 2.0, 1.0, 8.0, 17.0]
    );
    assert_eq!(["utilisation", "mean_cost", "mean_hops"].map(value), [0.25, 1.0, 0.5]);
    assert_near(value("resource_acceptance_rate"), 4.0 / 6.0, 1e-12);
    assert!(summary["acceptance_ci95"].is_null());
    assert_eq!(summary["domains"][0]["utilisation"], 0.25);

    let windows = sandbox.rows("w.csv");
    assert_eq!(numbers(&windows, "start"), [0.0, 4.0, 8.0]);
    assert_eq!(numbers(&windows, "offered_load"), [2.5, 0.0, 2.5]);
    assert_eq!(column(&windows, "acceptance_rate"), ["0.5", "", "1"]);
    numbers(&windows, "utilisation")
        .into_iter()
        .zip([0.7, 0.15, 0.0])
        .for_each(|(found, expected)| assert_near(found, expected, 1e-12));
}

#[test]
fn automatic_windows_stay_few_and_lose_no_request() {
    let sandbox = Sandbox::with(SMALL);
    let summary = sandbox.json("run s.yaml --timeseries w.csv");
    let windows = sandbox.rows("w.csv");
    assert!((64..=128).contains(&windows.len()));
    assert_eq!(numbers(&windows, "requests").iter().sum::<f64>(), summary["requests"]);
}

#[test]
fn auditing_and_pacing_change_no_decision() {
    let sandbox = Sandbox::with(SMALL);
    let plain = sandbox.decisions("--policy priced");
    let mut audited = sandbox.decisions("--policy priced --audit");
    audited.iter_mut().for_each(|row| row.get_mut("audit").unwrap().clear());
    assert_eq!(audited, plain);
    assert_eq!(
        sandbox.decisions("--policy priced --pace 1500 --listen 127.0.0.1:0 --linger 0.1"),
        plain
    );
}

#[test]
fn a_paced_run_never_gets_ahead_of_the_clock() {
    let summary = line("100,1,a,b,2,1\n104,1,a,b,2,1\n").json("run s.yaml --pace 10");
    assert!(summary["timing"]["wall_seconds"].as_f64().unwrap() >= 0.4);
}

#[test]
fn a_request_that_never_departs_earns_until_the_last_arrival() {
    let sandbox = Sandbox::with(
        "network: {domains: [{name: A, resource: 10, nodes: [a]}]}
workload: {trace: t.csv, revenue: {per_request: 100, per_resource: 1}}",
    );
    let rows = "1,1e13,a,a,0,2\n3,1e13,a,a,0,3\n4,1e13,a,a,0,9\n8,0.5,a,a,0,4\n";
    sandbox.write("t.csv", format!("arrival,holding,source,target,max_cost,min_resource\n{rows}"));
    assert_eq!(sandbox.json("run s.yaml")["revenue"], 300.0 + 2.0 * 7.0 + 3.0 * 5.0 + 4.0 * 0.5);
}
