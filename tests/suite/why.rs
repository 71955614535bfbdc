//! Never-admissible requests, blame, and `explain`.

use proptest::prelude::*;
use serde_json::{Value, json};
use slp_sim::{Decision, Explanation, RunFiles, Scenario};

use crate::support::{
    Sandbox, assert_mentions, assert_near, awkward, brute, column, project, seeded,
};

const LINE: &str = "network:
  domains:
    - name: A
      nodes: [{name: a, resource: 10}, b, {name: c, resource: 30}]
      links: [{from: a, to: b, bandwidth: 4}, {from: b, to: c, cost: 2}]
policy: exact
workload: {trace: t.csv}
";

fn line() -> Sandbox {
    let sandbox = Sandbox::with(LINE);
    // Admitted; short of resource; short of bandwidth; too large; too far; admitted.
    let rows = "0,5,a,b,1,8,3\n1,5,a,b,1,5,0\n2,5,a,b,1,1,2\n3,5,a,b,1,11,0\n4,5,a,c,2,1,0\n10,1,a,b,1,1,0\n";
    sandbox.write(
        "t.csv",
        format!("arrival,holding,source,target,max_cost,min_resource,bandwidth\n{rows}"),
    );
    sandbox
}

fn sum(sandbox: &Sandbox, file: &str, name: &str) -> f64 {
    column(&sandbox.rows(file), name).iter().map(|cell| cell.parse::<f64>().unwrap()).sum()
}

#[test]
fn each_rejection_is_never_admissible_or_blamed_on_what_it_lacked() {
    let sandbox = line();
    let run = sandbox.json("run s.yaml --audit --pools p.csv --links l.csv --decisions d.csv");
    assert_eq!(run["audit"], json!({"missed": 0, "infeasible": 4, "unknown": 0, "never": 2}));
    assert_eq!(
        [&run, &sandbox.json("check s.yaml")].map(|json| json["never_admissible"].as_f64()),
        [Some(2.0 / 6.0); 2]
    );
    assert_eq!(
        sandbox.read("p.csv"),
        "pool,capacity,utilisation,blame\nnode:a,10,0.4,1\nnode:c,30,0,0\n"
    );
    assert_eq!(
        sandbox.read("l.csv"),
        "link,capacity,utilisation,blame\nlink:a-b#0,4,0.1875,1\nlink:b-c#2,,,0\n"
    );
    let rows = sandbox.rows("d.csv");
    assert_eq!(column(&rows, "audit"), ["", "infeasible", "infeasible", "never", "never", ""]);
    assert_eq!([&rows[5]["id"], &rows[5]["takes"], &rows[1]["takes"]], ["6", "node:a=1", ""]);
    assert_mentions(
        &sandbox.ok("run s.yaml"),
        &["33.33% of requests would not fit", "on node:a", "link:a-b#0 (bandwidth)"],
    );
    sandbox.ok("compare s.yaml --out o");
    assert_eq!(
        [sum(&sandbox, "o/pools.csv", "blame"), sum(&sandbox, "o/links.csv", "blame")],
        [1.0; 2]
    );
}

#[test]
fn the_sample_comes_near_the_count_and_does_not_depend_on_what_is_asked_for() {
    let sandbox = shipped("grid");
    let run =
        |flags| sandbox.json(&format!("run s.yaml --set metrics=null --requests 20000 {flags}"));
    let (sampled, counted) = (run(""), run("--audit --pools p.csv"));
    assert_eq!(sampled["never_admissible"], counted["never_admissible"]);
    let never = counted["audit"]["never"].as_f64().unwrap();
    assert_near(
        sum(&sandbox, "p.csv", "blame"),
        counted["rejected"].as_f64().unwrap() - never,
        1e-6,
    );
    assert_near(sampled["never_admissible"].as_f64().unwrap(), never / 20000.0, 0.015);
    assert_near(
        sandbox.json("check s.yaml")["never_admissible"].as_f64().unwrap(),
        never / 20000.0,
        0.006,
    );
}

fn shipped(name: &str) -> Sandbox {
    let read = |name| std::fs::read(project(&format!("configs/{name}.yaml"))).unwrap();
    let sandbox = Sandbox::with(read(name));
    // Some take their network from it.
    sandbox.write("grid.yaml", read("grid"));
    sandbox
}

#[test]
fn the_share_with_a_feasible_route_comes_near_the_audit_under_any_policy() {
    for (name, flags, tolerance) in [
        ("cpu-and-memory", "", 0.05),
        ("cpu-and-memory", "--policy exact --set workload.arrival_rate=10", 0.0),
        ("grid", "--set metrics=null --requests 20000 --policy shortest", 0.1),
        ("admission-control", "--requests 10000 --policy selective", 0.15),
    ] {
        let run = |audit| shipped(name).json(&format!("run s.yaml {flags} {audit}"));
        let (sampled, counted) = (run(""), run("--audit"));
        assert_eq!(sampled["missed_share"], counted["missed_share"]);
        let [estimate, missed, rejected] =
            [&sampled["missed_share"], &counted["audit"]["missed"], &counted["rejected"]]
                .map(|number| number.as_f64().unwrap());
        assert_near(estimate, missed / rejected, tolerance);
    }
}

#[test]
fn a_policy_at_fault_is_named_before_any_blame() {
    let sandbox = shipped("cpu-and-memory");
    let text = sandbox.ok("run s.yaml");
    let before_blame = text.split_once("\nBlame").unwrap().0;
    assert_mentions(before_blame, &["had a feasible route (from a sample of", "at fault"]);
    // That is 1,038 of 1,041.
    assert_mentions(
        &sandbox.ok("run s.yaml --audit"),
        &["99% of the other rejections had a feasible route\n"],
    );
    for flag in ["--pools", "--links"] {
        let (json, stderr) = sandbox.exits(0, &format!("run s.yaml --json {flag} blame.csv"));
        for output in [json, stderr] {
            assert_mentions(&output, &["of the blamed rejections had a feasible route"]);
        }
    }
    assert!(!sandbox.json("run s.yaml")["warnings"].to_string().contains("feasible route"));
    let (text, stderr) = sandbox.exits(0, "run s.yaml --policy exact --pools p.csv");
    assert!(text.contains("Blame") && !(text + &stderr).contains("had a feasible route"));
}

#[test]
fn a_short_run_counts_what_had_a_feasible_route_and_tells_a_choice_from_a_fault() {
    let sandbox = line();
    let scenario = Scenario::load(sandbox.path("s.yaml"), &[]).unwrap();
    for (decision, advice) in [(Decision::Refuse, "at fault"), (Decision::Decline, "by choice")] {
        let mut simulation = scenario.simulation(scenario.seed(), 0).unwrap();
        assert_eq!(json!(simulation.summary())["missed_share"], Value::Null);
        let mut files = RunFiles::new(&scenario);
        files.pools(&sandbox.path("p.csv"), &mut simulation).unwrap();
        while simulation.next_request().unwrap().is_some() {
            simulation.apply(decision).unwrap();
        }
        // The network stays idle, so all but the two that are never admissible would have fitted.
        let run = files.finish(simulation).unwrap();
        assert_eq!(json!(run)["missed_share"], 4.0 / 6.0);
        assert_mentions(&run.warnings().join("\n"), &["100% of the blamed rejections", advice]);
    }
}

#[test]
fn explain_shows_what_was_free_what_lacked_and_what_would_have_fitted() {
    let sandbox = line();
    let explain = |id| sandbox.json(&format!("explain s.yaml --request {id}"));
    assert_eq!(
        explain(1)["pools"],
        json!([{"pool": "node:a", "capacity": 10, "free": 10, "taken": 8}])
    );
    let short = explain(2);
    assert_eq!([&short["pools"][0]["free"], &short["lacking"]["resource"]], [2, 3]);
    assert_eq!([&short["would_fit"]["max_cost"], &short["would_fit"]["min_resource"]], [5, 2]);
    let narrow = explain(3);
    assert_eq!([&narrow["links"][0]["free"], &narrow["would_fit"]["bandwidth"]], [1, 1]);
    assert_eq!(
        [&narrow["lacking"]["links"], &narrow["would_fit"]["max_cost"]],
        [&json!(["link:a-b#0"]), &Value::Null]
    );
    assert_mentions(
        &sandbox.ok("explain s.yaml --request 5"),
        &["never admissible", "costs 1 too much", "a max_cost of 3"],
    );
    sandbox.refuses("explain s.yaml --request 7", &["from 1 to 6"]);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn verdicts_and_remedies_match_brute_force(yaml in prop_oneof![awkward::scenario(), awkward::rich_scenario()]) {
        let scenario = Scenario::from_yaml(&yaml, &["policy.name=exact", "run.requests=12"]).unwrap();
        let [mut busy, mut idle] = [0, 0].map(|_| scenario.simulation(scenario.seed(), 0).unwrap());
        let (mut exact, mut never) = (scenario.policy().unwrap(), 0);
        busy.enable_audit();
        while let Some((request, view)) = idle.next_request().unwrap() {
            let whole = view.keeps_functions_whole();
            let is_never = !brute::routes(request, &view).iter().any(|route| route.serves(request, whole));
            never += u64::from(is_never);
            idle.apply(Decision::Refuse).unwrap();
            let (request, view) = busy.next_request().unwrap().unwrap();
            let most = brute::routes(request, &view).iter().map(brute::Route::resource).max();
            let decision = exact.decide(request, &view).unwrap();
            let explained = serde_json::to_value(Explanation::new(&mut busy, decision).unwrap()).unwrap();
            prop_assert_eq!(explained["audit"] == "never", is_never);
            if !busy.apply(decision).unwrap().outcome().is_admitted() && !whole {
                prop_assert_eq!(explained["would_fit"]["min_resource"].as_f64(), most.map(|most| most.to_f64()));
            }
        }
        prop_assert_eq!(&serde_json::to_value(busy.finish().unwrap()).unwrap()["audit"]["never"], never);
    }
}
