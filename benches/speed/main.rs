//! Ratios of speed, each measured side by side: `cargo bench`, or `cargo bench -- WORD` for the
//! rows that contain a word. `docs/background/performance.md` has the method and the figures.

mod boost;
mod commands;
#[path = "../../tests/suite/support/plain.rs"]
mod plain;
mod table;

use std::cell::LazyCell;
use std::path::Path;

use slp_sim::{Policy, Scenario};

use self::boost::Boost;
use self::commands::OURS;
use self::plain::Plain;
use self::table::{Row, Table, Timing};

const GRID: &str = "configs/grid.yaml";

fn path_of_case(name: &str) -> String {
    let own = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");
    format!("{}/{name}.yaml", std::env::var("SLP_SIM_CASES").unwrap_or(own.into()))
}

fn case(name: &str, overrides: &[&str]) -> Scenario {
    Scenario::load(path_of_case(name), overrides).unwrap()
}

fn time(scenario: &Scenario, policy: &mut dyn Policy) -> Timing {
    Timing::of(&serde_json::to_value(scenario.run(policy).unwrap()).unwrap())
}

/// Each run has a new policy, so that it learns nothing from the repeats before it.
fn own(scenario: &Scenario) -> Timing {
    time(scenario, &mut *scenario.policy().unwrap())
}

fn against_untuned_searches(table: &Table) {
    for name in ["grid4", "grid4-loose"] {
        let scenario = case(name, &[]);
        let epsilon = scenario.policy().unwrap().epsilon();
        table.measure(
            &Row { case: &format!("`{name}`"), compared: "`fptas` over plain" },
            || time(&scenario, &mut Plain::new(scenario.network(), epsilon)),
            || own(&scenario),
        );
    }
    let both = case("grid16", &[]);
    let distance = case("grid16", &["policy.bound=distance", "policy.budget=unlimited"]);
    let compared = "`fptas` over itself with the distance bound alone";
    let row = Row { case: "`grid16`", compared };
    table.measure(&row, || own(&distance), || own(&both));
}

fn against_boost(table: &Table, scratch: &Path) {
    let (fptas, exact) = (case("grid4-idle", &[]), case("grid4-idle", &["policy=exact"]));
    let boost = LazyCell::new(|| Boost::prepare(&exact, scratch));
    for (compared, scenario) in [("`fptas` over Boost", &fptas), ("`exact` over Boost", &exact)] {
        let row = Row { case: "`grid4-idle`", compared };
        if !table.wants(&row) {
            continue;
        }
        let Some(boost) = &*boost else {
            return eprintln!(
                "The Boost rows are left out. They need a C++ compiler and Boost Graph (libboost-graph-dev)."
            );
        };
        table.measure(&row, || boost.time(), || own(scenario));
    }
}

/// Against the program that `SLP_SIM_BASELINE` names, to see what a change does to the speed.
fn against_another_build(table: &Table) {
    let Some(baseline) = std::env::var_os("SLP_SIM_BASELINE") else { return };
    let (loose, long) = (path_of_case("grid4-loose"), path_of_case("grid16"));
    let overloaded =
        ["workload.arrival_rate=12", "workload.max_stretch=5", "run={requests: 300, warmup: 0}"];
    let large = [
        "network.generate.grid={rows: 159, columns: 159}",
        "workload.endpoints.nearby.hops=8",
        "run={requests: 50000, warmup: 0}",
    ];
    let rows: [(&str, &str, &str, &[&str]); 8] = [
        ("`configs/grid.yaml`", "fptas", GRID, &[]),
        ("`configs/grid.yaml`", "exact", GRID, &["policy=exact"]),
        (
            "The grid overloaded, with a stretch of 5",
            "exact",
            GRID,
            &[&overloaded[..], &["policy=exact"]].concat(),
        ),
        ("`grid4-loose`", "fptas", &loose, &[]),
        ("`grid16`", "fptas", &long, &[]),
        ("A grid of 101,124 nodes", "fptas", GRID, &large),
        (
            "`tests/cases/backbone.yaml`",
            "exact",
            "tests/cases/backbone.yaml",
            &["run.requests=1000"],
        ),
        ("`configs/services.yaml`", "exact", "configs/services.yaml", &["run={requests: 200000}"]),
    ];
    for (case, policy, file, overrides) in rows {
        let row = Row { case, compared: &format!("`{policy}` over that of the baseline") };
        let run = |program: &Path| commands::run(program, file, overrides);
        table.measure(&row, || run(baseline.as_ref()), || run(OURS.as_ref()));
    }
}

fn jobs_and_metrics(table: &Table, scratch: &Path) {
    let compared = "`compare` with two jobs over one";
    let row = Row { case: "`configs/policies-vs-load.yaml`", compared };
    table.measure(&row, || commands::compare("1", scratch), || commands::compare("2", scratch));

    let compared = "Pushing, and scraped ten times a second, over not exporting";
    let row = Row { case: "`configs/grid.yaml`", compared };
    table.measure(&row, || commands::run(OURS.as_ref(), GRID, &[]), || commands::export(GRID));
}

fn against_priced(table: &Table) {
    for rate in [4, 12] {
        let case = &format!("`configs/grid.yaml` at an arrival rate of {rate}");
        let rate = format!("workload.arrival_rate={rate}");
        let run =
            |policy| commands::run(OURS.as_ref(), GRID, &[policy, &rate, "run.requests=100000"]);
        let row = Row { case, compared: "`selective` over `priced`" };
        table.measure(&row, || run("policy=priced"), || run("policy=selective"));
    }
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let table =
        Table::begin(std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect());
    against_untuned_searches(&table);
    against_boost(&table, scratch.path());
    against_another_build(&table);
    jobs_and_metrics(&table, scratch.path());
    against_priced(&table);
}
