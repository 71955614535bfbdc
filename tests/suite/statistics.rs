//! Warm-ups and intervals, against Erlang B.

use serde_json::{Value, json};

use crate::queueing::erlang_b;
use crate::support::{
    Sandbox, assert_mentions, assert_near, column, mean, numbers, project, summary,
};

pub(crate) fn fault(name: &str) -> String {
    std::fs::read_to_string(project(&format!("tests/faults/{name}.yaml"))).unwrap()
}

pub(crate) fn pool(servers: u32, rate: f64, holding: &str) -> String {
    format!(
        "network: {{domains: [{{name: A, resource: {servers}, nodes: [a, b], links: [{{from: a, to: b}}]}}]}}
workload: {{arrival_rate: {rate}, holding_time: {holding}, min_resource: 1, max_cost: 1}}
policy: shortest
"
    )
}

pub(crate) fn covers(interval: &Value, truth: f64) -> bool {
    let [low, high] = [0, 1].map(|end| interval[end].as_f64().unwrap());
    assert!(0.0 <= low && low < high && high <= 1.0, "{interval}");
    (low..=high).contains(&truth)
}

#[test]
fn an_adequate_default_warm_up_stays_ten_mean_holding_times() {
    let sandbox = Sandbox::with(pool(50, 20.0, "2"));
    for assignment in [
        "workload.holding_time={exponential: {mean: 2}}",
        "workload.holding_time={uniform: [0, 4]}",
        "workload.holding_time={lognormal: {mean: 2, std_dev: 3}}",
        "workload.holding_time={pareto: {min: 1.2, shape: 2.5}}",
        "workload.classes=[{name: x, weight: 3, holding_time: 1}, {name: usual}, {name: y, holding_time: {exponential: {mean: 5}}}]",
    ] {
        let checked = sandbox.json(&format!("check s.yaml --set '{assignment}'"));
        assert_eq!(
            [&checked["warmup"], &checked["warnings"]],
            [&json!(400), &json!([])],
            "{assignment}"
        );
    }
}

/// Runs this short show how full the pool is when counting begins.
#[test]
fn counting_begins_in_the_steady_state_whatever_the_holding_times() {
    let slow_class = "{choice: {values: [0.5, 10000000], weights: [19999999, 1]}}";
    for (holding, rate) in [
        ("{pareto: {min: 0.166666667, shape: 1.2}}", 20.0),
        ("{pareto: {min: 0.166666667, shape: 1.2}}", 30.0),
        ("{lognormal: {mean: 1, std_dev: 1000}}", 20.0),
        (slow_class, 20.0),
    ] {
        let run = |seed| {
            summary(&pool(20, rate, holding), &[&format!("seed={seed}"), "run.requests=100"])
        };
        let runs: Vec<_> = (0..200).map(run).collect();
        let of = |key| mean(&runs.iter().map(|run| run[key].as_f64().unwrap()).collect::<Vec<_>>());
        assert_near(of("acceptance_rate"), 1.0 - erlang_b(rate, 20), 0.03);
        assert_near(of("utilisation"), rate * (1.0 - erlang_b(rate, 20)) / 20.0, 0.015);
    }
}

#[test]
fn stand_ins_leave_the_counted_requests_as_they_were_and_replay() {
    let sandbox = Sandbox::with(fault("warmup-heavy-tail") + "run: {requests: 300}");
    let counted = |flags| {
        let mut rows = sandbox.decisions(flags);
        rows.retain(|row| row["warmup"] == "false");
        ["arrival", "holding", "source"].map(|name| column(&rows, name))
    };
    let flags = "--set workload.holding_time.pareto.shape=1.25 --set workload.arrival_rate=120";
    assert_eq!(counted(&format!("{flags} --set run.warmup=2000")), counted(flags));
    let rows = sandbox.rows("decisions.csv");
    assert!(rows.len() > 3000);
    sandbox.write("t.csv", sandbox.read("decisions.csv"));
    let replayed = sandbox.decisions("--set workload.trace=t.csv --set run=null");
    assert_eq!(column(&replayed, "outcome"), column(&rows, "outcome"));
}

#[test]
#[ignore = "takes minutes without optimisation"]
fn a_slow_class_and_a_heavy_tail_give_erlang_b() {
    for (name, erlangs) in [("warmup-slow-class", 199.9), ("warmup-heavy-tail", 200.0)] {
        let compared =
            Sandbox::with(fault(name)).json("compare s.yaml --out o --set compare.replications=30");
        assert_eq!(compared["warnings"], json!([]));
        assert!(
            covers(&compared["results"][0]["acceptance_ci95"], 1.0 - erlang_b(erlangs, 200)),
            "{compared}"
        );
    }
}

#[test]
fn a_warm_up_that_falls_short_is_said_beside_the_result_with_what_to_set() {
    let sandbox = Sandbox::with(fault("warmup-slow-class"));
    let default = sandbox.json("check s.yaml --set run.requests=500")["warmup"].as_u64().unwrap();
    // The slow class needs several of its mean holding times of 100,000 arrivals.
    assert!((400_000..1_000_000).contains(&default));
    let (short, remedy) =
        ("--set run.warmup=2000 --requests 500", format!("set `run.warmup` to {default}"));
    for command in ["run s.yaml", "compare s.yaml --out o --set compare.replications=2"] {
        let (stdout, stderr) = sandbox.exits(0, &format!("{command} {short}"));
        let json = sandbox.json(&format!("{command} {short}"))["warnings"].to_string();
        [stdout, stderr, json].iter().for_each(|text| assert_mentions(text, &[&remedy]));
    }
    assert_mentions(&sandbox.read("o/report.html"), &[&remedy]);

    let sandbox = Sandbox::with(fault("warmup-heavy-tail"));
    for (flags, warning) in [
        (
            "--set workload.holding_time.pareto.shape=1.1 --set run.warmup=1e6",
            "leave `run.warmup` out",
        ),
        ("--set workload.holding_time.pareto.shape=1 --set run.warmup=1e6", "no steady state"),
        (
            "--set 'workload.arrival_rate={schedule: {repeat: true, steps: [{rate: 100, duration: 9}, {rate: 300, duration: 9}]}}'",
            "only near the steady state; set `run.warmup`",
        ),
    ] {
        assert_mentions(&sandbox.exits(0, &format!("check s.yaml {flags}")).1, &[warning]);
    }
}

#[test]
fn rare_blocking_has_an_interval_that_holds_it() {
    let truth = 1.0 - erlang_b(9.41, 20);
    let interval = |seed| {
        summary(&fault("rare-blocking"), &[&format!("seed={seed}")])["acceptance_ci95"].clone()
    };
    assert!((0..100).filter(|&seed| covers(&interval(seed), truth)).count() >= 95);

    let sandbox = Sandbox::with(fault("rare-blocking"));
    for (folder, rate) in [("few", 9.41), ("none", 2.0)] {
        let table = sandbox.ok(&format!(
            "compare s.yaml --out {folder} --set workload.arrival_rate={rate} --set 'compare={{replications: 3, policies: [shortest, exact]}}'"
        ));
        assert!(!table.contains("± 0.00 ") && !table.contains("-0.00 "), "{table}");
        for file in ["summary", "classes"] {
            let rows = sandbox.rows(&format!("{folder}/{file}.csv"));
            let ends =
                ["low", "high"].map(|end| numbers(&rows, &format!("acceptance_ci95_{end}"))[0]);
            assert!(covers(&json!(ends), 1.0 - erlang_b(rate, 20)));
        }
        assert!(
            numbers(&sandbox.rows(&format!("{folder}/summary.csv"))[1..], "difference_ci95_high")
                [0]
                > 0.0
        );
    }
}

#[test]
fn a_run_that_is_short_beside_its_holding_times_says_why_it_has_no_interval() {
    let sandbox = Sandbox::with(pool(200, 200.0, "{exponential: {mean: 1}}"));
    let run = sandbox.json("run s.yaml --requests 1000");
    assert!(run["acceptance_ci95"].is_null());
    assert_mentions(
        &sandbox.ok("run s.yaml --requests 1000"),
        &["too short", run["no_interval_reason"].as_str().unwrap()],
    );
    assert!(sandbox.json("run s.yaml --requests 5000")["acceptance_ci95"].is_array());
}

/// The load at which so many servers block this share.
fn load_for(blocking: f64, servers: u32) -> f64 {
    let (mut low, mut high) = (0.0, 2.0 * f64::from(servers));
    for _ in 0..50 {
        let middle = (low + high) / 2.0;
        if erlang_b(middle, servers) < blocking { low = middle } else { high = middle }
    }
    high
}

/// Prints the figures of `docs/background/statistics.md`.
#[test]
#[ignore = "takes minutes"]
fn intervals_cover_the_truth_at_every_blocking() {
    const TRIALS: usize = 200;
    for (servers, holding, requests) in [
        (20, "{exponential: {mean: 1}}", 1_000),
        (20, "{exponential: {mean: 1}}", 30_000),
        (200, "{exponential: {mean: 1}}", 5_000),
        (20, "{lognormal: {mean: 1, std_dev: 2}}", 10_000),
        (20, "{pareto: {min: 0.333333333, shape: 1.5}}", 3_000),
    ] {
        let mut line = format!("| {servers} | `{holding}` | {requests} |");
        for blocking in [1e-4, 1e-3, 1e-2, 0.2] {
            let yaml = pool(servers, load_for(blocking, servers), holding)
                + &format!("run: {{requests: {requests}}}");
            let of_runs = (0..TRIALS)
                .map(|seed| summary(&yaml, &[&format!("seed={seed}")])["acceptance_ci95"].clone());
            let of_runs: Vec<_> = of_runs.filter(Value::is_array).collect();
            let sweep =
                format!("{{replications: 3, sweep: {{seed: {:?}}}}}", Vec::from_iter(0..TRIALS));
            let compared = Sandbox::with(&yaml)
                .json(&format!("compare s.yaml --out o --set 'compare={sweep}'"));
            let of_comparisons = compared["results"]
                .as_array()
                .unwrap()
                .iter()
                .map(|cell| cell["acceptance_ci95"].clone());
            let [run, compare] = [of_runs, of_comparisons.collect()].map(|intervals| {
                let missed =
                    intervals.iter().filter(|interval| !covers(interval, 1.0 - blocking)).count();
                assert!(10 * missed <= intervals.len(), "{yaml}: {missed} of {}", intervals.len());
                format!("{}/{}", intervals.len() - missed, intervals.len())
            });
            line += &format!(" {run}, {compare} |");
        }
        println!("{line}");
    }
}
