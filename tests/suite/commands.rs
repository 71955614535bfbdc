//! The commands as a new user meets them.

use serde_json::json;

use crate::support::{SMALL, Sandbox, assert_mentions, assert_near, project};

#[test]
fn run_needs_no_file_and_prints_a_readable_summary() {
    let (sandbox, run) = (Sandbox::with(""), "run --requests 5000 --set metrics=null");
    let parts = [
        "grid: 5,000 requests",
        "95% interval",
        "Approximate",
        "no-route",
        "Utilisation",
        "mean cost",
        "mean hops",
        "p99",
        "requests/s",
    ];
    assert_mentions(&sandbox.ok(run), &parts);
    let summary = sandbox.json(run);
    assert_near(summary["acceptance_rate"].as_f64().unwrap(), 0.8, 0.03);
    assert_eq!(
        ["accepted", "approximate", "rejected"]
            .map(|key| summary[key].as_u64().unwrap())
            .iter()
            .sum::<u64>(),
        5000
    );
    assert!(
        summary["timing"]["solver_seconds"]["p99"].as_f64()
            > summary["timing"]["solver_seconds"]["p50"].as_f64()
    );
}

#[test]
fn init_writes_every_example_and_overwrites_nothing() {
    fn files(folder: &str) -> Vec<String> {
        let names = std::fs::read_dir(project(folder))
            .unwrap()
            .map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display()));
        names
            .flat_map(|name| if project(&name).is_dir() { files(&name) } else { vec![name] })
            .collect()
    }
    let sandbox = Sandbox::with("");
    assert_eq!(
        sandbox.write("configs/grid.yaml", "mine").json("init")["kept"],
        json!(["configs/grid.yaml"])
    );
    assert_eq!(sandbox.read("configs/grid.yaml"), "mine");
    sandbox.ok("init fresh");
    for name in [files("configs"), files("dashboards")].concat() {
        assert_eq!(
            sandbox.read(&format!("fresh/{name}")),
            std::fs::read_to_string(project(&name)).unwrap()
        );
    }
    for name in files("configs") {
        assert_eq!(sandbox.json(&format!("check fresh/{name}"))["warnings"], json!([]), "{name}");
    }
}

#[test]
fn check_describes_the_network_and_the_load() {
    let checked = Sandbox::with(SMALL).json("check s.yaml");
    assert_eq!(
        ["nodes", "links", "edges", "domains", "pools", "components"].map(|key| &checked[key]),
        [3, 2, 4, 2, 3, 1]
    );
    assert_eq!(checked["load"]["erlangs"], 4.0);
    assert_near(checked["load"]["offered_utilisation"].as_f64().unwrap(), 120.0 / 130.0, 1e-12);
}

#[test]
fn solve_shows_the_route_and_what_each_pool_gives() {
    let (sandbox, solve) =
        (Sandbox::with(SMALL), "solve s.yaml --from a --to b --min-resource 100.5 --max-cost");
    let solved = sandbox.json(&format!("{solve} 5"));
    assert_eq!(
        [&solved["route"], &solved["edges"]],
        [&json!(["a", "b", "c", "b"]), &json!([0, 2, 3])]
    );
    let pools = json!([
        {"pool": "link:a-b#0", "free": 40, "taken": 40},
        {"pool": "node:b", "free": 30, "taken": 30},
        {"pool": "domain:B", "free": 60, "taken": 30.5},
    ]);
    assert_eq!(solved["pools"], pools);
    assert_mentions(
        &sandbox.ok(&format!("{solve} 3")),
        &["rejected", "no-route", "No feasible route exists"],
    );
    assert_mentions(
        &sandbox.ok(&format!("{solve} 5 --policy shortest")),
        &["A feasible route exists"],
    );
}

#[test]
fn an_override_replaces_what_it_excludes_and_spells_out_short_forms() {
    let sandbox = Sandbox::with(format!("{SMALL}policy: k-shortest\n"));
    let flags = "--set policy.k=2 --set workload.max_cost=7 --set workload.min_resource.choice.values=[3] --set network.domains.0.nodes.0.resource=1";
    let rows = sandbox.decisions(flags);
    assert!(rows.iter().all(|row| row["max_cost"] == "7" && row["min_resource"] == "3"));
    assert_eq!(sandbox.json(&format!("run s.yaml {flags}"))["policy"], "k-shortest");
    assert_eq!(sandbox.json(&format!("check s.yaml {flags}"))["pools"], 4);
    assert_eq!(sandbox.json("run s.yaml --policy exact --set policy.label=mine")["policy"], "mine");
}

#[test]
fn the_schema_lists_the_keys_and_completions_list_the_flags() {
    let sandbox = Sandbox::with("");
    let schema = sandbox.json("schema");
    assert_eq!(
        (&schema["additionalProperties"], &schema["required"]),
        (&json!(false), &json!(["network"]))
    );
    assert!(
        schema["definitions"]["WorkloadSpec"]["properties"]["max_stretch"]["description"]
            .is_string()
    );
    for shell in ["bash", "zsh", "fish"] {
        assert_mentions(
            &sandbox.ok(&format!("completions {shell}")),
            &["compare", "metrics-file", "k-shortest"],
        );
    }
}

#[test]
fn the_scenario_reference_mentions_every_key() {
    let schema = Sandbox::with("").json("schema");
    let docs = ["scenario", "networks", "input-files"]
        .map(|page| std::fs::read_to_string(project(&format!("docs/reference/{page}.md"))).unwrap())
        .concat();
    let blocks = schema["definitions"].as_object().unwrap().values().chain([&schema]);
    for key in
        blocks.filter_map(|block| block["properties"].as_object()).flat_map(|keys| keys.keys())
    {
        let is_whole_key = |(at, _): (usize, &str)| {
            !docs[..at].ends_with(|c: char| c.is_alphanumeric() || "_-".contains(c))
                && docs[at + key.len()..].starts_with(['`', ':'])
        };
        assert!(docs.match_indices(key.as_str()).any(is_whole_key), "{key}");
    }
}
