//! A comparison's folder: what is reused, what is done again and what is refused.

use serde_json::json;

use crate::compare::{assert_same_results, study};
use crate::support::{HEADER, SMALL, Sandbox, assert_mentions, column, eventually, project, rows};

/// The finished runs in a folder.
fn run_files(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    let entries =
        std::fs::read_dir(sandbox.path(&format!("{folder}/runs"))).into_iter().flatten().flatten();
    let names = entries.map(|entry| format!("{folder}/runs/{}", entry.file_name().display()));
    let mut names: Vec<_> = names.filter(|name| name.ends_with(".json")).collect();
    names.sort();
    names
}

/// A folder that an earlier release wrote, as `o`. The originals must never be written again.
fn stored(name: &str) -> Sandbox {
    let sandbox = Sandbox::with("");
    for folder in ["", "runs/"] {
        for entry in
            std::fs::read_dir(project(&format!("tests/stored/{name}/{folder}"))).unwrap().flatten()
        {
            if let Ok(contents) = std::fs::read(entry.path()) {
                sandbox.write(&format!("o/{folder}{}", entry.file_name().display()), contents);
            }
        }
    }
    sandbox
}

#[test]
fn after_a_kill_only_what_is_missing_or_damaged_is_done() {
    let (sandbox, compare) = (study(), "compare s.yaml --requests 4000 --out");
    let finished = || run_files(&sandbox, "o").len();
    let running = sandbox.spawn(&format!("{compare} o --jobs 1"));
    eventually(|| finished() >= 3);
    drop(running);
    sandbox.write(&run_files(&sandbox, "o")[0], "{\"format\": 2, \"ru");
    let kept = finished() - 1;
    assert_eq!(sandbox.json(&format!("{compare} o"))["runs"]["reused"], kept);
    sandbox.ok(&format!("{compare} whole"));
    assert_same_results(&sandbox, "o", "whole");
}

#[test]
fn more_replications_extend_a_folder_and_its_scenario_runs_again() {
    let sandbox = study();
    sandbox.ok("compare s.yaml --out o --set compare.replications=2 --seed 7");
    assert_eq!(sandbox.json("compare s.yaml --out o --seed 7")["runs"]["reused"], 12);
    assert_eq!(sandbox.json("compare o/scenario.yaml --out o")["runs"]["done"], 0);
    sandbox.ok("compare o/scenario.yaml --out again");
    assert_same_results(&sandbox, "o", "again");
}

#[test]
fn a_folder_takes_no_results_of_another_comparison() {
    let sandbox = study();
    sandbox.ok("compare s.yaml --out o");
    let before = sandbox.read("o/scenario.yaml");
    sandbox.refuses(
        "compare s.yaml --out o --set network.links.0.cost=5",
        &["network.links.0.cost: was 1, is now 5"],
    );
    sandbox.refuses("compare s.yaml --out o --seed 2 --audit", &["seed", "--audit"]);
    assert_eq!(sandbox.read("o/scenario.yaml"), before);
    sandbox.ok("compare s.yaml --out other --seed 2");
    sandbox.write(&run_files(&sandbox, "other")[0], sandbox.read(&run_files(&sandbox, "o")[0]));
    assert_eq!(sandbox.json("compare s.yaml --out other --seed 2")["runs"]["done"], 1);
    sandbox
        .write("o/manifest.json", "{\"format\": 3}")
        .refuses("compare s.yaml --out o", &["format version 3", "upgrade"]);
    sandbox
        .write("mine/summary.csv", "precious")
        .refuses("compare s.yaml --out mine", &["summary.csv"]);

    let sandbox = Sandbox::with(
        "network: {import: {file: in/g.gml, node_resource: 1}}\nworkload: {trace: in/t.csv}",
    );
    for (name, text) in [
        ("in/g.gml", "graph [ node [ id a ] ]".into()),
        ("in/t.csv", format!("{HEADER}\n1,1,a,a,1,1")),
    ] {
        sandbox.write(name, text);
    }
    sandbox.ok("compare s.yaml --out o");
    assert_eq!(sandbox.json("compare o/scenario.yaml --out o")["runs"]["reused"], 1);
    for name in ["g.gml", "t.csv"] {
        let path = format!("in/{name}");
        sandbox
            .write(&path, sandbox.read(&path) + "\n")
            .refuses("compare s.yaml --out o", &[name, "changed"]);
    }
}

#[test]
fn a_new_policy_or_swept_value_extends_a_folder() {
    let sandbox = study();
    let small = "--set compare.policies=[shortest] --set compare.sweep.workload.arrival_rate=[3]";
    sandbox.ok("compare s.yaml --out o --set compare.policies=null --set compare.sweep=null --set compare.replications=1");
    sandbox.ok(&format!("compare s.yaml --out o {small}"));
    assert_eq!(
        sandbox.json("compare s.yaml --out o")["runs"],
        json!({"total": 24, "reused": 4, "done": 20})
    );
    sandbox.ok("compare s.yaml --out whole");
    assert_same_results(&sandbox, "o", "whole");
    // The very first run had the scenario's own policy and rate.
    assert_eq!(
        sandbox.json("compare s.yaml --out o --set compare.sweep.workload.arrival_rate=[2]")["runs"]
            ["reused"],
        1
    );
    // A label says nothing about the parameters behind it.
    assert_eq!(
        sandbox.json("compare s.yaml --out o --set compare.policies.2.epsilon=0.9")["runs"]["done"],
        8
    );
}

#[test]
fn a_copied_or_edited_run_is_named_and_done_again() {
    let sandbox = study();
    sandbox.ok("compare s.yaml --out o");
    sandbox.ok("compare s.yaml --out whole");
    let files = run_files(&sandbox, "o");
    sandbox.write(&files[0], sandbox.read(&files[1]));
    sandbox.write(
        &files[2],
        sandbox.read(&files[2]).replacen("\"utilisation\":0.", "\"utilisation\":0.1", 1),
    );
    let (stdout, stderr) = sandbox.exits(0, "compare s.yaml --out o");
    assert_mentions(&stdout, &["Did 2 runs and found 22"]);
    assert_mentions(&stderr, &[&files[0], "copy", &files[2], "edited"]);
    assert_same_results(&sandbox, "o", "whole");
}

#[test]
fn an_edited_trace_is_noticed_however_the_network_is_named() {
    let sandbox = Sandbox::with("network: net.yaml\nworkload: {trace: t.csv}");
    sandbox.write("net.yaml", SMALL).write("t.csv", format!("{HEADER}\n1,1,a,b,5,1"));
    let compare = "compare s.yaml --out o --set network=net.yaml";
    sandbox.ok(compare);
    sandbox
        .write("t.csv", format!("{HEADER}\n1,1,a,b,5,999"))
        .refuses(compare, &["t.csv", "changed"]);
    // The run's own key tells too.
    sandbox.ok("compare s.yaml --out edited");
    assert_ne!(run_files(&sandbox, "o")[0][2..], run_files(&sandbox, "edited")[0][7..]);
}

#[test]
fn the_warnings_of_reused_runs_are_given_again() {
    let sandbox = study();
    for _ in 0..2 {
        assert_mentions(
            &sandbox.exits(0, "compare s.yaml --out o --set policy.budget=1").1,
            &["for want of budget"],
        );
    }
    assert_mentions(&sandbox.read("o/report.html"), &["for want of budget"]);
}

#[test]
fn a_folder_of_every_released_format_opens_whole() {
    for name in ["compare-1", "compare-2"] {
        let sandbox = stored(name);
        for _ in 0..2 {
            assert_eq!(
                sandbox.json("compare o/scenario.yaml --out o --audit")["runs"]["reused"],
                4,
                "{name}"
            );
        }
        let (found, stored) =
            (sandbox.rows("o/runs.csv"), rows(&project(&format!("tests/stored/{name}/runs.csv"))));
        stored[0]
            .keys()
            .for_each(|name| assert_eq!(column(&found, name), column(&stored, name), "{name}"));
    }
}

#[test]
fn the_first_releases_runs_of_exact_are_reused_unless_they_spent_their_budget() {
    let sandbox = stored("compare-1-exact");
    let (stdout, stderr) = sandbox.exits(0, "compare o/scenario.yaml --out o");
    assert_mentions(&(stdout + &stderr), &["found 2", "since been corrected"]);
    sandbox.ok("compare o/scenario.yaml --out anew");
    let [reused, anew] = ["o", "anew"].map(|folder| sandbox.rows(&format!("{folder}/runs.csv")));
    for name in ["acceptance_rate", "mean_cost"] {
        assert_eq!(column(&reused, name), column(&anew, name));
    }
}

#[test]
fn a_folder_of_format_1_is_extended_and_its_runs_are_checked() {
    let compare =
        "compare o/scenario.yaml --audit --set 'compare.policies=[exact, shortest, fptas]' --out";
    let sandbox = stored("compare-1");
    let (stdout, stderr) = sandbox.exits(0, &format!("{compare} o"));
    assert_mentions(&(stdout + &stderr), &["Did 2 runs and found 4", "made by slp-sim 0.1.0"]);
    sandbox.ok(&format!("{compare} whole"));
    let acceptance = |sandbox: &Sandbox, folder| {
        column(&sandbox.rows(&format!("{folder}/runs.csv")), "acceptance_rate")
    };
    let expected = acceptance(&sandbox, "whole");
    assert_eq!(acceptance(&sandbox, "o"), expected);

    let first = sandbox.read("o/runs/0-0-0.json");
    for (file, contents, done, why) in [
        ("0-0-1", first.clone(), 4, "copy"),
        (
            "0-0-0",
            first.replacen("\"acceptance_rate\":0.8", "\"acceptance_rate\":0.9", 1),
            3,
            "edited",
        ),
        (
            "0-0-0",
            first.replacen("\"warmup\":20", "\"warmup\":10", 1),
            3,
            "warm-up has since been corrected",
        ),
    ] {
        let sandbox = stored("compare-1");
        let (stdout, stderr) = sandbox
            .write(&format!("o/runs/{file}.json"), contents)
            .exits(0, &format!("{compare} o"));
        assert_mentions(&(stdout + &stderr), &[&format!("Did {done} runs"), why]);
        assert_eq!(acceptance(&sandbox, "o"), expected);
    }
}
