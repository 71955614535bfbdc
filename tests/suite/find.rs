//! `find`, against Erlang B.

use serde_json::{Value, json};

use crate::queueing::erlang_b;
use crate::support::{HEADER, Sandbox, assert_mentions, assert_near, project};

const ONE_POOL: &str = "network:
  domains: [{name: A, nodes: [a, b], links: [{from: a, to: b, resource: 10}]}]
workload:
  arrival_rate: 4
  holding_time: {exponential: {mean: 2}}
  min_resource: 1
  max_cost: 1
policy: exact
";
const LOAD: &str = "find s.yaml --vary workload.arrival_rate";

fn result(line: &str) -> Value {
    Sandbox::with(ONE_POOL).json(line)["results"][0].clone()
}

#[test]
fn the_load_at_the_target_is_that_of_erlang_b() {
    let erlangs = 9.685;
    assert_near(erlang_b(erlangs, 10), 0.2, 1e-4);
    let found = result(&format!("{LOAD} --between 2,10 --blocking 0.2 --precision 0.015"));
    assert_near(found["offered_load"].as_f64().unwrap(), erlangs, 0.015 * erlangs);
    let [low, high] = [0, 1].map(|end| 2.0 * found["ci95"][end].as_f64().unwrap());
    assert!(low <= erlangs && erlangs <= high && high - low < 0.03 * high, "{found}");
}

#[test]
fn a_staircase_gives_the_first_capacity_that_is_enough() {
    assert!(erlang_b(8.0, 14) > 0.015 && erlang_b(8.0, 15) < 0.012);
    let key = "network.domains.0.links.0.resource";
    let found = result(&format!("find s.yaml --vary {key} --between 1,47 --blocking 0.013"));
    assert_eq!((&found["value"], &found["status"]), (&json!(15.0), &json!("found")));
    assert_mentions(found["reason"].as_str().unwrap(), &["jumps"]);
}

#[test]
fn a_key_of_whole_numbers_gives_the_last_that_meets_the_target() {
    // Every function needs one unit, so chains of 2 leave five servers, and chains of 3 three.
    assert!(erlang_b(2.0, 5) < 0.1 && erlang_b(2.0, 3) > 0.1);
    let sandbox = Sandbox::with(format!("{ONE_POOL}functions: {{a: 1, b: 1, c: 1, d: 1, e: 1}}"));
    let found = sandbox.json(
        "find s.yaml --set workload.arrival_rate=1 --vary workload.chain.length --between 1,5 --blocking 0.1",
    );
    assert_eq!(found["results"][0]["value"], 2.0);
    assert_eq!(found["results"][0]["ci95"], json!([2.0, 2.0]));
}

#[test]
fn the_result_is_the_same_on_any_number_of_cores_and_is_documented() {
    let line = format!(
        "{LOAD} --between 1,9 --blocking 0.2 --precision 0.05 --policy exact --policy shortest"
    );
    let [one, three] = [1, 3].map(|n| Sandbox::with(ONE_POOL).json(&format!("{line} --jobs {n}")));
    assert_eq!(one, three);
    assert_eq!(one["results"][1]["policy"], "shortest");
    let page = std::fs::read_to_string(project("docs/reference/commands.md")).unwrap();
    let section = page.split_once("## `find --json`").unwrap().1.split("\n## ").next().unwrap();
    for object in [&one, &one["results"][0]] {
        for field in object.as_object().unwrap().keys() {
            assert_mentions(section, &[&format!("`{field}`")]);
        }
    }
}

#[test]
fn it_says_why_a_target_is_not_met() {
    for (flags, status, reason) in [
        ("--between 5,9", "out-of-range", "try lower values"),
        ("--between 0.5,1.5", "out-of-range", "try higher values"),
        ("--between 0.1,9 --set workload.min_resource.integer=[1,11]", "never-admissible", "idle"),
        ("--between 1,9 --max-requests 1000", "imprecise", "wider than ±1%"),
        ("--between 2.2306,9 --max-requests 1000", "unclear", "widen the range"),
    ] {
        let found = result(&format!("{LOAD} --blocking 0.01 {flags}"));
        assert_eq!(found["status"], status, "{found}");
        assert_eq!(found["value"].is_null(), status != "imprecise");
        assert_mentions(found["reason"].as_str().unwrap(), &[reason]);
    }
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::with(ONE_POOL);
    sandbox.write("t.csv", format!("{HEADER}\n0,1,a,b,1,1\n"));
    for (flags, part) in [
        ("workload.arival_rate --between 1,2", "arrival_rate"),
        ("workload.holding_time --between 1,2", "a number inside it"),
        ("workload.endpoints --between 1,2", "workload.endpoints"),
        ("seed --between 1,2", "vary a numeric key"),
        ("workload.arrival_rate --between 2,1", "the lower first"),
        ("workload.arrival_rate --between 2", "two numbers"),
        ("workload.arrival_rate --between 1,2 --set workload.trace=t.csv", "fixed list"),
    ] {
        sandbox.refuses(&format!("find s.yaml --blocking 0.01 --vary {flags}"), &[part]);
    }
    sandbox.refuses(&format!("{LOAD} --between 1,2 --blocking 1"), &["0.01 for 1%"]);
}
