//! `selective` and `priced` against theory, brute force and the policies that they must beat.

use proptest::prelude::*;
use serde_json::Value;
use slp_sim::{Decision, Scenario};

use crate::queueing::erlang_b;
use crate::support::{
    HEADER, Sandbox, assert_near, awkward, brute, column, project, requests, seeded, summary, watch,
};

const HIDDEN: &str = "policy={name: selective, hide_holding_time: true}";

const SERVERS: usize = 20;
const GOLD: f64 = 5.0;
const ONE_POOL: &str = "network:
  domains: [{name: A, nodes: [a, b], links: [{from: a, to: b, resource: 20}]}]
workload:
  arrival_rate: 30
  holding_time: {exponential: {mean: 1}}
  min_resource: 1
  max_cost: 1
  endpoints: {pairs: [{source: a, target: b}]}
  classes: [{name: gold, revenue: 5}, {name: bronze, revenue: 1}]
run: {requests: 200000, warmup: 10000}
";

fn revenue_per_request(run: &Value) -> f64 {
    let count = |name: &str| run[name].as_f64().unwrap();
    count("revenue") / (count("accepted") + count("rejected"))
}

fn percent(run: &Value, rate: &str) -> f64 {
    100.0 * run[rate].as_f64().unwrap()
}

fn config(name: &str, overrides: &[&str]) -> Value {
    let scenario = Scenario::load(project(&format!("configs/{name}.yaml")), overrides).unwrap();
    serde_json::to_value(watch(&scenario, |_, _, _| ())).unwrap()
}

/// The revenue for each request of `ONE_POOL`, if bronze must leave `reserve` servers free.
fn trunk_reservation(load: f64, reserve: usize) -> f64 {
    let admits_bronze = |busy: usize| busy + reserve < SERVERS;
    let mut states = vec![1.0];
    for busy in 0..SERVERS {
        let admitted = if admits_bronze(busy) { load } else { load / 2.0 };
        states.push(states[busy] * admitted / (busy + 1) as f64);
    }
    let earned = |busy: usize| states[busy] * (GOLD + f64::from(admits_bronze(busy))) / 2.0;
    (0..SERVERS).map(earned).sum::<f64>() / states.iter().sum::<f64>()
}

/// With `--nocapture` it prints the figures of `docs/background/validation.md`.
#[test]
fn on_one_pool_selective_comes_near_the_best_trunk_reservation() {
    for load in [15.0, 20.0, 30.0, 45.0] {
        let theory = |reserve: usize| trunk_reservation(load, reserve);
        assert_near(theory(0), (GOLD + 1.0) / 2.0 * (1.0 - erlang_b(load, SERVERS as u32)), 1e-12);
        let reserve = (0..=SERVERS).max_by(|&a, &b| theory(a).total_cmp(&theory(b))).unwrap();
        let (none, best, rate) =
            (theory(0), theory(reserve), format!("workload.arrival_rate={load}"));
        let [hidden, known] = [HIDDEN, "policy=selective"]
            .map(|policy| revenue_per_request(&summary(ONE_POOL, &[policy, &rate])));
        println!("| {load} | {none:.3} | {best:.3} ({reserve}) | {hidden:.3} | {known:.3} |");
        // Blind to holding times, no policy can beat that reservation.
        assert_near(hidden, best, 0.015 * best);
        assert!(known > best, "{known} at {load} Erlangs");
    }
}

#[test]
fn requests_that_look_alike_are_all_admitted_as_in_erlang_s_system() {
    for (policy, holding) in [(HIDDEN, "{exponential: {mean: 1}}"), ("policy=selective", "1")] {
        let holding = format!("workload.holding_time={holding}");
        let alike = "workload.classes=[{name: only, revenue: 1}]";
        let run = summary(ONE_POOL, &[policy, &holding, alike, "run.requests=60000"]);
        assert_near(percent(&run, "blocking_rate"), 100.0 * erlang_b(30.0, SERVERS as u32), 0.8);
    }
}

#[test]
fn a_hidden_holding_time_changes_nothing_until_it_has_run_out() {
    let drawn = requests(ONE_POOL, &["run={requests: 3000, warmup: 0}"]);
    let end = drawn.last().unwrap().arrival;
    let outcomes = |policy: &str, factor: f64| {
        let rows = drawn.iter().map(|request| {
            let (arrival, is_staying) = (request.arrival, request.arrival + request.holding > end);
            let holding = request.holding.to_f64() * if is_staying { factor } else { 1.0 };
            format!(
                "{arrival},{holding:.9},a,b,1,1,{}\n",
                ["gold", "bronze"][request.id as usize % 2]
            )
        });
        let sandbox = Sandbox::with(ONE_POOL);
        sandbox.write("t.csv", format!("{HEADER},class\n{}", rows.collect::<String>()));
        let flags = format!("--set workload.trace=t.csv --set run=null --set '{policy}'");
        column(&sandbox.decisions(&flags), "reason")
    };
    assert!(outcomes(HIDDEN, 1.0).contains(&"declined".into()));
    assert_eq!(outcomes(HIDDEN, 1.0), outcomes(HIDDEN, 1000.0));
    assert_ne!(outcomes("policy=selective", 1.0), outcomes("policy=selective", 1000.0));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn selective_refuses_just_the_requests_that_have_no_route(
        yaml in prop_oneof![awkward::scenario(), awkward::rich_scenario()],
        whole in any::<bool>(),
        hide in any::<bool>(),
    ) {
        let whole = whole || yaml.contains("allocation: whole");
        let allocation = if whole { "whole" } else { "in-order" };
        let policy = format!("policy={{name: selective, allocation: {allocation}, hide_holding_time: {hide}}}");
        let mut admitted = 0;
        let run = watch(&Scenario::from_yaml(&yaml, &[&policy]).unwrap(), |request, view, decision| {
            let is_feasible = brute::routes(request, view).iter().any(|route| route.serves(request, whole));
            assert_eq!(decision != Decision::Refuse, is_feasible, "{request:?}");
            admitted += u64::from(is_feasible && decision != Decision::Decline);
        });
        // The engine has checked each answer.
        prop_assert_eq!([run.accepted(), run.approximate()], [admitted, 0]);
    }
}

#[test]
fn with_equal_revenues_selective_gains_acceptance_under_overload_and_loses_none_before() {
    for (rate, gain) in [(4, 0.0), (8, 5.0), (12, 12.0)] {
        let rate = format!("workload.arrival_rate={rate}");
        let [priced, selective] = ["policy=priced", "policy=selective"].map(|policy| {
            let overrides = [policy, &rate, "workload.revenue=1", "run.requests=15000"];
            percent(&config("grid", &overrides), "acceptance_rate")
        });
        assert!(selective >= priced + gain, "{selective} against {priced} with {rate}");
    }
}

/// What `policy` earns, as a share of what `exact` earns from the same requests.
fn share_of_exact(policy: &str, run: impl Fn(&str) -> Value) -> f64 {
    let [exact, other] = ["policy=exact", policy].map(|policy| revenue_per_request(&run(policy)));
    other / exact
}

/// Two steps that repeat, each a duration and a rate.
fn cycle([calm, low]: [f64; 2], [peak, high]: [f64; 2]) -> String {
    let steps = format!("{{duration: {calm}, rate: {low}}}, {{duration: {peak}, rate: {high}}}");
    format!("workload.arrival_rate={{schedule: {{steps: [{steps}], repeat: true}}}}")
}

#[test]
fn after_a_burst_and_through_a_day_selective_earns_as_much_as_exact() {
    for name in ["burst", "day", "day-lognormal"] {
        let path = project(&format!("tests/faults/selective-{name}.yaml"));
        let yaml = std::fs::read_to_string(path).unwrap();
        let share = share_of_exact("policy=selective", |policy| summary(&yaml, &[policy]));
        assert!(share >= 0.995, "{name}: {share}");
    }
}

#[test]
fn on_one_pool_no_peak_takes_selective_below_exact() {
    let bursts = "workload.arrival_rate={mmpp: {states: \
        [{mean_duration: 10, rate: 5}, {mean_duration: 0.05, rate: 4000}]}}";
    let peaks =
        [[0.05, 100_000.0], [0.1, 10_000.0], [20.0, 100.0]].map(|peak| cycle([100.0, 8.0], peak));
    let by_time = "workload.classes=[{name: gold, revenue: {per_resource: 3}}, {name: bronze}]";
    for arrivals in peaks.iter().map(String::as_str).chain([bursts]) {
        for (holding, classes) in [
            ("{exponential: {mean: 1}}", "workload.classes=[{name: only, revenue: 1}]"),
            ("{lognormal: {mean: 1, std_dev: 4}}", "workload.classes=[{name: only}]"),
            ("1", by_time),
        ] {
            let holding = format!("workload.holding_time={holding}");
            let length = "run={requests: 20000, warmup: 5000}";
            let run =
                |policy: &str| summary(ONE_POOL, &[policy, arrivals, &holding, classes, length]);
            for policy in ["policy=selective", HIDDEN] {
                let share = share_of_exact(policy, run);
                assert!(share >= 0.99, "{share} with {policy}, {arrivals}, {holding}, {classes}");
            }
        }
    }
}

#[test]
fn bursts_of_a_few_requests_do_not_take_selective_below_exact() {
    for (servers, load, burst) in [(5, 1.0, 16.0), (5, 2.5, 60.0), (20, 10.0, 80.0)] {
        let yaml = ONE_POOL.replace("resource: 20", &format!("resource: {servers}"));
        let arrivals = cycle([6.0, load], [0.02, burst / 0.02]);
        let alike = "workload.classes=[{name: only, revenue: 1}]";
        let run = |policy: &str| summary(&yaml, &[policy, &arrivals, alike, "run.requests=30000"]);
        let share = share_of_exact("policy=selective", run);
        assert!(share >= 0.995, "{share} with bursts of {burst} on {servers} servers");
    }
}

#[test]
fn selective_still_gains_in_a_peak_that_outlasts_its_requests() {
    let overrides = [&cycle([160.0, 5.0], [20.0, 100.0]), "run.requests=28000"];
    let run = |policy: &str| summary(ONE_POOL, &[&overrides[..], &[policy]].concat());
    let share = share_of_exact("policy=selective", run);
    assert!(share > 1.3, "{share}");
}

#[test]
fn on_a_network_neither_falls_below_exact_under_bursts() {
    let arrivals = cycle([2000.0, 3.0], [0.5, 30_000.0]);
    let unequal = "workload.classes=[{name: gold, revenue: {per_resource: 3}}, {name: bronze}]";
    for workload in ["workload.revenue=1", "workload.holding_time=10", unequal] {
        let length = "run={requests: 21000, warmup: 5000}";
        let run = |policy: &str| config("grid", &[policy, &arrivals, workload, length]);
        for policy in ["policy=selective", "policy=priced"] {
            let share = share_of_exact(policy, run);
            assert!(share >= 1.0, "{share} with {policy} and {workload}");
        }
    }
}

#[test]
fn selective_keeps_up_with_a_trace_whose_requests_change_at_a_steady_rate() {
    let drawn = requests(ONE_POOL, &["run={requests: 18000, warmup: 0}"]);
    // The factor on holding times, the demand and the class: in a peak, and otherwise.
    for [peak, calm] in [
        [(2.0, 1.0, "bronze"), (0.2, 1.0, "bronze")],
        [(1.0, 2.0, "bronze"), (1.0, 0.2, "bronze")],
        [(1.0, 1.0, "gold"), (1.0, 1.0, "bronze")],
    ] {
        let rows = drawn.iter().map(|request| {
            let (factor, demand, class) = if request.id % 6000 < 2000 { peak } else { calm };
            let holding = request.holding.to_f64() * factor;
            format!("{},{holding:.9},a,b,1,{demand},{class}\n", request.arrival)
        });
        let sandbox = Sandbox::with(ONE_POOL.replace("arrival_rate: 30", "trace: t.csv"));
        sandbox.write("t.csv", format!("{HEADER},class\n{}", rows.collect::<String>()));
        let overrides = [
            "workload.classes=[{name: gold, revenue: {per_resource: 5}}, {name: bronze}]",
            "run={requests: 12000, warmup: 6000}",
        ];
        let share = share_of_exact("policy=selective", |policy| {
            let overrides = [&overrides[..], &[policy]].concat();
            let scenario = Scenario::load(sandbox.path("s.yaml"), &overrides).unwrap();
            serde_json::to_value(watch(&scenario, |_, _, _| ())).unwrap()
        });
        assert!(share >= 0.99, "{share} with {peak:?}");
    }
}

#[test]
fn with_the_default_revenue_selective_carries_as_much_as_priced() {
    let [priced, selective] = ["policy=priced", "policy=selective"]
        .map(|policy| percent(&config("grid", &[policy, "run.requests=20000"]), "carried_rate"));
    assert!(selective >= priced, "{selective} against {priced}");
}

#[test]
fn with_one_resource_and_no_link_limit_priced_decides_as_in_the_first_release() {
    let run = config("grid", &["policy=priced", "run={requests: 6000, warmup: 3000}"]);
    assert_eq!(run["accepted"], 5168);
    assert_near(run["mean_cost"].as_f64().unwrap(), 15.707735147832786, 1e-9);
}

#[test]
fn where_bandwidth_or_memory_runs_out_both_do_better_than_exact() {
    let narrow = [
        "network.generate.link_resource=1000",
        "network.generate.inter_bandwidth=20",
        "workload.bandwidth={uniform: [1, 5]}",
        "workload.arrival_rate=7",
        "workload.max_stretch=2",
    ];
    let little_memory = [
        "network.generate.node_resource.cpu=200",
        "network.generate.inter_bandwidth=null",
        "workload.arrival_rate=10",
    ];
    for (name, overrides) in [("grid", &narrow[..]), ("cpu-and-memory", &little_memory)] {
        let [exact, priced, selective] = ["exact", "priced", "selective"].map(|policy| {
            let policy = format!("policy.name={policy}");
            config(name, &[overrides, &[&policy, "run={requests: 3000, warmup: 2000}"]].concat())
        });
        let accepted = [&exact, &priced].map(|run| percent(run, "acceptance_rate"));
        assert!(accepted[0] < 97.0 && accepted[1] > accepted[0], "{name}: {accepted:?}");
        let earned = [&exact, &selective].map(revenue_per_request);
        assert!(earned[1] > earned[0], "{name}: {earned:?}");
    }
}

#[test]
fn both_go_round_a_link_that_others_cannot_do_without() {
    let yaml = "network:
  domains:
    - name: A
      nodes: [a, b, c]
      links: [{from: a, to: c, bandwidth: 10}, {from: a, to: b, bandwidth: 100}, {from: b, to: c}]
workload:
  arrival_rate: 16
  holding_time: {exponential: {mean: 1}}
  min_resource: 0
  bandwidth: 1
  revenue: 1
  endpoints: {pairs: [{source: a, target: c}]}
  classes: [{name: urgent, max_cost: 1}, {name: patient, max_cost: 2}]
run: {requests: 20000, warmup: 2000}
";
    for (policy, load) in [("policy=exact", 16.0), ("policy=priced", 8.0), (HIDDEN, 8.0)] {
        let run = summary(yaml, &[policy]);
        assert_near(
            percent(&run["classes"][0], "acceptance_rate"),
            100.0 * (1.0 - erlang_b(load, 10)),
            2.0,
        );
        assert_eq!(run["classes"][1]["rejected"], 0, "{policy}");
    }
}
