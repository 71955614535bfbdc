//! The carried share, blocking and the offered load.

use crate::support::{HEADER, SMALL, Sandbox, assert_mentions, assert_near, numbers, summary};

#[test]
fn carried_is_the_plain_sum_over_the_decisions() {
    let sandbox = Sandbox::with(SMALL);
    let run = sandbox.json("run s.yaml --policy exact --set run.warmup=0 --decisions d.csv");
    let decisions = sandbox.rows("d.csv");
    let (mut granted, mut demanded, mut rejected) = (0.0, 0.0, 0.0);
    for row in &decisions {
        let [amount, time] =
            ["min_resource", "holding"].map(|key| row[key].parse::<f64>().unwrap());
        demanded += amount * time;
        if row["outcome"] == "rejected" { rejected += 1.0 } else { granted += amount * time }
    }
    assert!(rejected > 100.0);
    assert_near(run["carried_rate"].as_f64().unwrap(), granted / demanded, 1e-12);
    assert_near(run["blocking_rate"].as_f64().unwrap(), rejected / decisions.len() as f64, 1e-15);
    let held: f64 = decisions.iter().map(|row| row["holding"].parse::<f64>().unwrap()).sum();
    assert_near(
        run["offered_load"].as_f64().unwrap(),
        held / run["simulated_time"].as_f64().unwrap(),
        1e-9,
    );
}

#[test]
fn a_request_that_never_departs_counts_until_the_last_arrival() {
    let scenario =
        "network: {domains: [{name: A, nodes: [a, b], resource: 10, links: [{from: a, to: b}]}]}
workload: {trace: t.csv}
policy: exact";
    let trace =
        format!("{HEADER}\n100,1e13,a,b,1,6\n102,1e13,a,b,1,5\n104,3,a,b,1,4\n110,1,a,b,1,7\n");
    let sandbox = Sandbox::with(scenario);
    sandbox.write("t.csv", trace);
    let run = sandbox.json("run s.yaml --timeseries w.csv --set run.window=50");
    let (carried, load) =
        ((60.0 + 12.0) / (60.0 + 40.0 + 12.0 + 7.0), (10.0 + 8.0 + 3.0 + 1.0) / 10.0);
    let windows = sandbox.rows("w.csv");
    for (name, expected) in [("carried_rate", carried), ("offered_load", load)] {
        assert_near(run[name].as_f64().unwrap(), expected, 1e-12);
        assert_near(numbers(&windows, name)[0], expected, 1e-12);
    }
    assert_mentions(&sandbox.ok("check s.yaml"), &["mean holding time 5.5,"]);
}

#[test]
fn the_load_is_measured_at_any_rate() {
    let steady = summary(SMALL, &["workload.arrival_rate=0.1", "workload.holding_time=3"]);
    let measured = 1500.0 * 3.0 / steady["simulated_time"].as_f64().unwrap();
    assert_near(steady["offered_load"].as_f64().unwrap(), measured, 1e-9);
    let end = |name: &str, end: usize| steady[name][end].as_f64().unwrap();
    assert_near(end("blocking_ci95", 0), 1.0 - end("acceptance_ci95", 1), 1e-15);

    let rate = "workload.arrival_rate={schedule: {steps: [{rate: 5, duration: 1e6}]}}";
    let changing = summary(SMALL, &[rate, "workload.holding_time=3"]);
    let measured = 1500.0 * 3.0 / changing["simulated_time"].as_f64().unwrap();
    assert_near(changing["offered_load"].as_f64().unwrap(), measured, 1e-9);
}

#[test]
fn revenue_per_time_rises_with_the_load_and_is_what_is_plotted() {
    let sandbox = Sandbox::with(crate::statistics::fault("revenue"));
    sandbox.ok("compare s.yaml --out o --set workload.revenue=2");
    let rows = sandbox.rows("o/summary.csv");
    let (rates, admitted) = (numbers(&rows, "revenue_per_time"), numbers(&rows, "acceptance_rate"));
    for ((rate, admitted), arrivals) in rates.iter().zip(admitted).zip([1.0, 2.0, 4.0, 8.0]) {
        assert_near(rate / (2.0 * arrivals * admitted), 1.0, 0.03);
    }
    assert!(rates.is_sorted() && numbers(&rows, "revenue").iter().rev().is_sorted());
    assert!(sandbox.read("o/revenue.svg").contains("Revenue per unit of time"));
}
