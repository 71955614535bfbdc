//! The order of the CSV columns, which scripts may count.
//!
//! A list only ever grows at its end. A column that no list names follows all those that one does,
//! so a new measure or reason moves nothing. Name it here before it is released.

use super::{Column, Measure};

/// The columns before the interval of acceptance, those from there to the interval of blocking,
/// and the rest. `name_*` stands for a family whose members depend on the scenario.
const OF_RUNS: [&[&str]; 3] = [
    &[
        "acceptance_rate",
        "approximate_rate",
        "resource_acceptance_rate",
        "requests",
        "accepted",
        "approximate",
        "rejected",
        "revenue",
        "utilisation",
        "bandwidth_utilisation",
        "mean_cost",
        "mean_hops",
        "audit_missed",
        "audit_infeasible",
        "audit_unknown",
        "rejected_unreachable",
        "rejected_too_far",
        "rejected_no_route",
        "rejected_budget",
        "rejected_strict",
        "rejected_fragmented",
        "rejected_bandwidth",
    ],
    &["rejected_declined", "utilisation_*", "carried_rate", "offered_load", "blocking_rate"],
    &[
        "never_admissible",
        "audit_never",
        "revenue_per_time",
        "missed_share",
        // The columns of `timing.csv`.
        "wall_seconds",
        "requests_per_second",
        "solver_mean_seconds",
        "solver_p50_seconds",
        "solver_p90_seconds",
        "solver_p99_seconds",
        "solver_p999_seconds",
        "solver_max_seconds",
    ],
];

const OF_WINDOWS: [&str; 8] = [
    "requests",
    "arrival_rate",
    "offered_load",
    "acceptance_rate",
    "approximate_rate",
    "utilisation",
    "bandwidth_utilisation",
    "carried_rate",
];

/// Which of the lists a column is in, and where.
fn place(column: &Column) -> Option<(usize, usize)> {
    let names = [column.name(), format!("{}_*", column.measure.name)];
    let position =
        |list: &[&str]| list.iter().position(|pinned| names.iter().any(|name| name == pinned));
    OF_RUNS.iter().enumerate().find_map(|(group, list)| Some((group, position(list)?)))
}

/// The columns in order, in the three groups that the intervals divide.
pub(crate) fn in_groups(mut columns: Vec<Column>) -> [Vec<Column>; 3] {
    let place = |column: &Column| place(column).unwrap_or((2, usize::MAX));
    columns.sort_by_key(place);
    let mut groups = [const { Vec::new() }; 3];
    columns.into_iter().for_each(|column| groups[place(&column).0].push(column));
    groups
}

/// The measures of the time series, in order.
pub(crate) fn of_windows() -> Vec<&'static Measure> {
    let pinned =
        OF_WINDOWS.iter().filter_map(|&name| super::all().find(|measure| measure.name == name));
    let others = super::all().filter(|measure| !OF_WINDOWS.contains(&measure.name));
    pinned.chain(others).filter(|measure| measure.of_window.is_some()).collect()
}

#[cfg(test)]
mod tests {
    use super::super::{MEASURES, RESOURCE_UTILISATION};
    use super::*;

    #[test]
    fn a_new_reason_moves_no_column() {
        let named = |name| MEASURES.iter().rfind(|measure| measure.name == name).unwrap();
        let column = |measure, key: Option<&str>| Column { measure, key: key.map(String::from) };
        let groups = in_groups(vec![
            column(named("missed_share"), None),
            column(named("rejected"), Some("newly_made")),
            column(named("carried_rate"), None),
            column(&RESOURCE_UTILISATION, Some("cpu")),
            column(named("rejected"), Some("budget")),
        ]);
        let names = groups.map(|group| Vec::from_iter(group.iter().map(Column::name)).join(" "));
        assert_eq!(
            names,
            ["rejected_budget", "utilisation_cpu carried_rate", "missed_share rejected_newly_made"]
        );
    }
}
