//! Decisions that other implementations made. `SLP_SIM_CASES` names the folders with the full cases,
//! joined as in `PATH`.

use std::path::PathBuf;

use crate::support::{Sandbox, project, rows};

fn folders() -> Vec<PathBuf> {
    let named = std::env::var_os("SLP_SIM_CASES");
    named.map_or(vec![project("tests/cases")], |list| std::env::split_paths(&list).collect())
}

fn file(name: &str) -> PathBuf {
    folders().iter().map(|folder| folder.join(name)).find(|path| path.exists()).expect(name)
}

fn run(name: &str, flags: &str) -> (Sandbox, serde_json::Value) {
    let (sandbox, scenario) = (Sandbox::with(""), file(&format!("{name}.yaml")));
    let summary = sandbox.json(&format!("run '{}' --decisions d.csv {flags}", scenario.display()));
    (sandbox, summary)
}

/// Checks each case that has a file `NAME.{answers}.csv`, and returns their number.
fn check(answers: &str, flags: &str) -> usize {
    let suffix = format!(".{answers}.csv");
    let files = folders()
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<_> =
        files.filter_map(|file| file.strip_suffix(&suffix).map(String::from)).collect();
    for name in &names {
        let (sandbox, summary) = run(name, flags);
        let (found, expected) = (sandbox.rows("d.csv"), rows(&file(&format!("{name}{suffix}"))));
        assert_eq!(found.len(), expected.len(), "{name}");
        for (number, (found, expected)) in found.iter().zip(&expected).enumerate() {
            expected.iter().for_each(|(column, value)| {
                assert_eq!(&found[column], value, "{name}, row {number}, {column}")
            });
        }
        assert_eq!(summary["rejections"]["budget"], 0, "{name}");
    }
    names.len()
}

#[test]
fn fptas_makes_every_known_decision() {
    for bound in ["auto", "frontier"] {
        let flags = format!("--policy fptas --set policy.bound={bound}");
        assert_eq!(check("fptas", &flags), 19);
        assert_eq!(check("down", &format!("{flags} --set policy.rounding=down")), 1);
    }
}

#[test]
fn exact_finds_every_known_cost() {
    assert_eq!(check("exact", "--policy exact"), 10);
    assert_eq!(check("exact", "--policy exact --set policy.bound=frontier"), 10);
}

#[test]
fn no_policy_spends_its_default_budget_on_the_hard_cases() {
    for name in ["grid4-loose", "grid16"] {
        for policy in ["exact", "pareto", "k-shortest", "priced", "selective"] {
            assert_eq!(
                run(name, &format!("--policy {policy}")).1["rejections"]["budget"],
                0,
                "{name}, {policy}"
            );
        }
    }
}

#[test]
fn the_audit_tells_a_miss_from_an_infeasible_request() {
    for (name, missed) in
        [("rounding-miss", 1), ("label-miss", 1), ("pool-miss", 1), ("lasso", 0), ("repeat", 0)]
    {
        assert_eq!(
            run(name, "--audit").1["audit"],
            serde_json::json!({"missed": missed, "infeasible": 1 - missed, "unknown": 0, "never": 1 - missed})
        );
    }
}

#[test]
#[ignore = "needs the full cases in SLP_SIM_CASES"]
fn the_audit_counts_the_known_misses() {
    for (name, missed, rejected) in [("grid4", 9, 2140), ("grid4-integer", 77, 651)] {
        let audit = &run(name, "--audit").1["audit"];
        let verdicts = ["missed", "infeasible", "unknown"].map(|verdict| &audit[verdict]);
        assert_eq!(verdicts, [missed, rejected - missed, 0]);
    }
    for (rounding, missed) in [("up", 152), ("down", 0)] {
        let summary = run("tight", &format!("--audit --set policy.rounding={rounding}")).1;
        assert_eq!([&summary["audit"]["missed"], &summary["audit"]["unknown"]], [missed, 0]);
    }
}
