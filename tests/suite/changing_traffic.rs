//! The length of a run under schedules and bursts, against the Markov chain of one pool.

use serde_json::{Value, json};
use slp_sim::{Comparison, Decision, Scenario};

use crate::queueing::erlang_b;
use crate::statistics::{covers, fault, pool};
use crate::support::{HEADER, SMALL, Sandbox, assert_mentions, assert_near, numbers, summary};

/// A rate, and how long it holds.
type Step = (f64, f64);

/// Lets `dt` pass for the chances of each occupancy of a pool whose mean holding time is 1.
fn evolve(chances: &mut [f64], rate: f64, dt: f64) {
    let flows = chances.windows(2).zip(1..).map(|(p, n)| dt * (rate * p[0] - f64::from(n) * p[1]));
    for (n, flow) in Vec::from_iter(flows).into_iter().enumerate() {
        chances[n] -= flow;
        chances[n + 1] += flow;
    }
}

const DT: f64 = 0.001;

fn empty_pool(servers: usize) -> Vec<f64> {
    (0..=servers).map(|n| f64::from(n == 0)).collect()
}

fn blocking_under_schedule(servers: usize, steps: &[Step]) -> f64 {
    let mut chances = empty_pool(servers);
    let mut period = || {
        let (mut lost, mut all) = (0.0, 0.0);
        for &(rate, duration) in steps {
            for _ in 0..(duration / DT).round() as u64 {
                (lost, all) = (lost + rate * chances[servers], all + rate);
                evolve(&mut chances, rate, DT);
            }
        }
        lost / all
    };
    (0..4).fold(0.0, |_, _| period())
}

fn blocking_under_mmpp(servers: usize, states: [Step; 2]) -> f64 {
    let cycle = states[0].1 + states[1].1;
    let mut chances = states.map(|(_, stay)| {
        empty_pool(servers).into_iter().map(|chance| chance * stay / cycle).collect::<Vec<_>>()
    });
    for _ in 0..(50.0 / DT) as u64 {
        let [first, second] = &mut chances;
        for (first, second) in first.iter_mut().zip(second) {
            let flow = DT * (*first / states[0].1 - *second / states[1].1);
            (*first, *second) = (*first - flow, *second + flow);
        }
        chances.iter_mut().zip(states).for_each(|(chances, (rate, _))| evolve(chances, rate, DT));
    }
    let lost: f64 = chances.iter().zip(states).map(|(p, (rate, _))| rate * p[servers]).sum();
    lost / states.iter().map(|(rate, stay)| rate * stay / cycle).sum::<f64>()
}

fn schedule(steps: &[Step]) -> String {
    let steps = steps.iter().map(|(rate, duration)| json!({"rate": rate, "duration": duration}));
    format!(
        "workload.arrival_rate={}",
        json!({"schedule": {"repeat": true, "steps": Value::from_iter(steps)}})
    )
}

fn mmpp(states: [Step; 2]) -> String {
    let states = states.map(|(rate, stay)| json!({"rate": rate, "mean_duration": stay}));
    format!("workload.arrival_rate={}", json!({"mmpp": {"states": states}}))
}

fn one_pool() -> String {
    pool(20, 1.0, "{exponential: {mean: 1}}")
}

fn compared(yaml: &str, overrides: &[&str]) -> Value {
    let scenario = Scenario::from_yaml(yaml, overrides).unwrap();
    serde_json::to_value(Comparison::new(&scenario).run().unwrap()).unwrap()
}

const DAY: [Step; 3] = [(5.0, 40.0), (22.0, 20.0), (10.0, 60.0)];

#[test]
fn the_chains_agree_with_erlang_b_where_the_rate_changes_slowly() {
    let slow = (5.0 * 4.0 * erlang_b(5.0, 20) + 25.0 * erlang_b(25.0, 20)) / 45.0;
    assert_near(blocking_under_mmpp(20, [(5.0, 4000.0), (25.0, 1000.0)]), slow, 0.001);
    assert_near(slow, 0.155, 0.001);
    assert_near(blocking_under_schedule(20, &[(18.0, 10.0)]), erlang_b(18.0, 20), 1e-6);
}

#[test]
fn a_repeating_schedule_is_counted_in_whole_periods_at_every_point() {
    let sweep =
        "compare={replications: 2, sweep: {workload.arrival_rate.schedule.scale: [0.1, 1, 3]}}";
    let sandbox = Sandbox::with(fault("daily"));
    let compared = sandbox.json(&format!("compare s.yaml --out o --set '{sweep}'"));
    assert_eq!(compared["warnings"], json!([]));
    for (point, truth) in [(1, 0.9249), (2, 0.559)] {
        assert_near(compared["results"][point]["acceptance_rate"].as_f64().unwrap(), truth, 0.004);
    }
    let requests = numbers(&sandbox.rows("o/summary.csv"), "requests");
    for (requests, days) in requests.into_iter().zip([0.7, 1.0, 3.0]) {
        assert_near(requests / 148_800.0, days, 0.01 * days);
    }
}

#[test]
fn find_counts_whole_periods_too() {
    // Runs of 100,000 requests would put it at 1.095, outside this range.
    let found = Sandbox::with(fault("daily")).json(
        "find s.yaml --vary workload.arrival_rate.schedule.scale --between 1.33,1.43 --blocking 0.15 \
         --precision 0.05 --policy shortest",
    );
    assert_near(found["results"][0]["value"].as_f64().unwrap(), 1.378, 0.05);
    assert_eq!(found["warnings"], json!([]));
}

#[test]
fn short_periods_and_written_lengths_keep_their_requests() {
    let requests = |overrides: &[&str]| summary(&one_pool(), overrides)["requests"].clone();
    assert_eq!(requests(&[&schedule(&[(5.0, 1.0), (25.0, 1.0)])]), 100_000);
    assert_eq!(requests(&[&schedule(&DAY), "run.requests=777"]), 777);
}

#[test]
fn a_length_that_misses_part_of_the_traffic_is_said_beside_every_result() {
    let once = "--set workload.arrival_rate.schedule.repeat=false";
    let shorter = "--set workload.arrival_rate.schedule.scale=0.01";
    let bursts = "--set compare.replications=2";
    let (night, uneven) = (["ends before", "period, 1440"], ["1.37 periods", "period, 1440"]);
    for (file, flags, warning) in [
        ("daily", "--set run.requests=2000".into(), night),
        ("daily", "--set run.duration=10".into(), night),
        ("daily", format!("{once} --set run.requests=2000"), ["ends before", "1440 or more"]),
        ("daily", format!("{shorter} --set run.duration=1970"), uneven),
        (
            "slow-mmpp",
            format!("{bursts} --set run.requests=2000"),
            ["0.04 cycles", "`run.requests`"],
        ),
        (
            "slow-mmpp",
            format!("{bursts} --set run.duration=200"),
            ["0.04 cycles", "`run.duration`"],
        ),
    ] {
        let sandbox = Sandbox::with(fault(file));
        let find = "find s.yaml --vary network.domains.0.resource --between 1,60 --blocking 0.01 \
                    --max-requests 1e5";
        for command in ["run s.yaml", "compare s.yaml --out o", find] {
            let (stdout, stderr) = sandbox.exits(0, &format!("{command} {flags}"));
            [stdout, stderr].iter().for_each(|text| assert_mentions(text, &warning));
        }
        assert_mentions(&sandbox.read("o/report.html"), &warning);
        let checked = sandbox.json(&format!("check s.yaml {flags}"));
        assert_mentions(&checked["warnings"].to_string(), &warning);
    }
}

/// Both are expected to end outside the burst, but many runs end within it.
#[test]
fn an_end_near_a_burst_is_warned_of() {
    let bursts = schedule(&[(2.0, 100.0), (200.0, 1.0)]);
    let sandbox = Sandbox::with(one_pool() + "compare: {replications: 10}");
    for length in ["requests=4000", "duration=999.9"] {
        let (_, warnings) =
            sandbox.exits(0, &format!("check s.yaml --set '{bursts}' --set run.{length}"));
        assert_mentions(&warnings, &["unevenly"]);
    }
}

#[test]
fn a_fair_length_has_no_warning() {
    let sandbox = Sandbox::with(fault("daily") + "compare: {replications: 10}");
    for flags in [
        "run.duration=2880",
        "run.requests=148800",
        "run.requests=1e10",
        "run.duration=1440 --set workload.arrival_rate.schedule.repeat=false",
    ] {
        assert_eq!(sandbox.json(&format!("check s.yaml --set {flags}"))["warnings"], json!([]));
    }
}

#[test]
fn the_length_that_an_mmpp_s_warning_asks_for_gives_the_true_blocking() {
    let (states, yaml) = ([(5.0, 80.0), (25.0, 20.0)], one_pool());
    for (key, short) in [("requests", 200), ("duration", 22)] {
        let with = |length: u64| {
            let length = format!("run.{key}={length}");
            compared(&yaml, &[&mmpp(states), &length, "compare.replications=20"])
        };
        let biased = with(short);
        let mut words = biased["warnings"][0].as_str().unwrap().rsplit(' ');
        let fair = with(words.nth(2).unwrap().parse().unwrap());
        assert_eq!(fair["warnings"], json!([]));
        assert!(covers(&fair["results"][0]["blocking_ci95"], blocking_under_mmpp(20, states)));
    }
    let run = summary(&fault("slow-mmpp"), &[]);
    assert!(!run["no_interval_reason"].as_str().unwrap().contains("compare"));
}

#[test]
fn a_duration_counts_the_arrivals_within_it_after_the_warm_up() {
    let sandbox = Sandbox::with(SMALL);
    let all = numbers(&sandbox.decisions("--set run.warmup=10"), "arrival");
    let flags = "--set run.warmup=10 --set run.duration=100";
    let within = all.iter().take_while(|&&arrival| arrival < all[9] + 100.0);
    assert_eq!(numbers(&sandbox.decisions(flags), "arrival"), Vec::from_iter(within.copied()));
    assert_eq!(sandbox.json(&format!("run s.yaml {flags}"))["simulated_time"], 100.0);
    assert_eq!(sandbox.json(&format!("run s.yaml {flags} --requests 7"))["requests"], 7);

    sandbox.ok("run s.yaml --set 'run={warmup: 0, duration: 100}' --window 25 --timeseries t.csv");
    assert_eq!(numbers(&sandbox.rows("t.csv"), "end"), [25.0, 50.0, 75.0, 100.0]);
    assert_mentions(&sandbox.exits(0, "run s.yaml --set run.duration=1e-9").1, &["no request"]);
    sandbox.refuses("check s.yaml --set run.duration=0", &["run.duration", "above 0"]);
    sandbox.refuses("check s.yaml --set 'run={duration: 1, requests: 1}'", &["remove one"]);
}

#[test]
fn a_trace_s_duration_starts_at_its_first_counted_row() {
    let sandbox = Sandbox::with(SMALL);
    let rows: String = (1000..1020).map(|time| format!("\n{time},1,a,c,9,1")).collect();
    sandbox.write("t.csv", format!("{HEADER}{rows}"));
    let run = |block: &str| {
        sandbox.json(&format!("run s.yaml --set workload.trace=t.csv --set 'run={block}'"))
    };
    for block in ["{duration: 10}", "{duration: 10, warmup: 3}"] {
        let run = run(block);
        assert_eq!([&run["requests"], &run["simulated_time"]], [&json!(10), &json!(10.0)]);
        assert_eq!(run["warnings"], json!([]));
    }
    assert_mentions(&run("{duration: 50}")["warnings"].to_string(), &["ran out", "run.duration"]);
}

#[test]
fn a_run_whose_end_is_removed_loses_no_request() {
    let scenario = Scenario::from_yaml(SMALL, &["run={warmup: 0, duration: 5}"]).unwrap();
    let arrivals = |removed_at_once: bool| {
        let (mut simulation, mut arrivals) = (scenario.simulation(1, 0).unwrap(), Vec::new());
        while arrivals.len() < 50 {
            if removed_at_once || simulation.next_request().unwrap().is_none() {
                simulation.remove_end();
            }
            arrivals.push(simulation.next_request().unwrap().unwrap().0.arrival);
            simulation.apply(Decision::Refuse).unwrap();
        }
        arrivals
    };
    assert_eq!(arrivals(false), arrivals(true));
}

/// Prints the figures of `docs/background/statistics.md`.
#[test]
#[ignore = "takes minutes"]
fn intervals_without_a_warning_cover_the_truth_under_changing_traffic() {
    const SEEDS: usize = 100;
    let cycles = [0.1, 0.3, 0.7, 0.98, 1.0, 1.01, 1.5, 2.0, 3.3, 5.02, 7.5, 9.9, 10.0];
    let bursts = [(2.0, 100.0), (200.0, 1.0)];
    let on_and_off = [(0.0, 20.0), (30.0, 10.0)];
    let (slow, rare, mild) =
        ([(5.0, 80.0), (25.0, 20.0)], [(8.0, 98.0), (40.0, 2.0)], [(15.0, 25.0), (20.0, 25.0)]);
    let schedules = [&DAY[..], &bursts, &on_and_off]
        .map(|steps| (schedule(steps), steps.to_vec(), blocking_under_schedule(20, steps)));
    let modulated = [slow, rare, mild]
        .map(|states| (mmpp(states), states.to_vec(), blocking_under_mmpp(20, states)));
    for (process, steps, truth) in schedules.into_iter().chain(modulated) {
        let time: f64 = steps.iter().map(|step| step.1).sum();
        let requests: f64 = steps.iter().map(|step| step.0 * step.1).sum();
        let mut line = format!("| {steps:?} |");
        for replications in [1, 10] {
            let (mut lengths, mut covered, mut given, mut worst) = (0, 0, 0, SEEDS);
            let by_requests = cycles.map(|n| format!("run.requests={}", (n * requests).round()));
            let by_duration = cycles.map(|n| format!("run.duration={:.3}", n * time));
            for length in by_requests.iter().chain(&by_duration) {
                let interval = |seed| {
                    let many = format!("compare.replications={replications}");
                    let overrides = [&process[..], length, &many, &format!("seed={seed}")];
                    let all =
                        [summary, compared][usize::from(replications > 1)](&one_pool(), &overrides);
                    let result = all["results"].get(0).unwrap_or(&all);
                    let is_clean = all["warnings"] == json!([]);
                    Some(result["blocking_ci95"].clone()).filter(|i| is_clean && i.is_array())
                };
                if interval(0).is_some() {
                    let intervals = Vec::from_iter((0..SEEDS).filter_map(interval));
                    let hits = intervals.iter().filter(|interval| covers(interval, truth)).count();
                    worst = worst.min(SEEDS * hits / intervals.len());
                    (lengths, covered, given) =
                        (lengths + 1, covered + hits, given + intervals.len());
                }
            }
            assert!(10 * covered >= 9 * given, "{process}, {replications}: {covered} of {given}");
            // A true coverage of 90% falls this low in 100 seeds about once in 500 times.
            assert!(worst > 80, "{process}, {replications}: {worst}% at one length");
            line += &format!(" {lengths}: {covered}/{given} ({worst}) |");
        }
        println!("{line}");
    }
}
