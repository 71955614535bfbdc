//! The time series as CSV.

use super::csv::Csv;
use crate::experiment::Results;
use crate::model::{Network, Resource};
use crate::stats::Snapshot;
use crate::stats::series::Series;

const COLUMNS: [&str; 10] = [
    "start",
    "end",
    "requests",
    "arrival_rate",
    "offered_load",
    "acceptance_rate",
    "approximate_rate",
    "utilisation",
    "bandwidth_utilisation",
    "carried_rate",
];

/// `cell_labels` fills the first cells of every row.
fn rows(
    csv: &mut Csv,
    cell_labels: &[&str],
    series: &Series,
    has_resource: bool,
    has_bandwidth: bool,
) {
    for (start, window) in series.windows() {
        csv.texts(cell_labels.iter().copied())
            .quantity(start)
            .quantity(start + series.width())
            .number(Some(window.requests));
        csv.number(window.arrival_rate()).number(window.offered_load());
        csv.number(window.acceptance_rate())
            .number(window.approximate_rate())
            .number(window.utilisation().filter(|_| has_resource));
        csv.number(window.bandwidth_utilisation().filter(|_| has_bandwidth));
        csv.number(window.carried_rate()).end_row();
    }
}

pub(crate) fn of_run(snapshot: &Snapshot, network: &Network) -> Vec<u8> {
    let mut csv = Csv::default();
    csv.text("policy").texts(COLUMNS).end_row();
    if let Some(series) = &snapshot.series {
        let has_resource = network.total_resource() > Resource::ZERO;
        rows(
            &mut csv,
            &[&snapshot.summary.policy],
            series,
            has_resource,
            !network.bandwidths().is_empty(),
        );
    }
    csv.bytes
}

pub(crate) fn of_comparison(results: &Results<'_>) -> Vec<u8> {
    let mut csv = Csv::default();
    csv.texts(super::tables::cell_headings(results)).texts(COLUMNS).end_row();
    for (cell, series) in
        results.cells.iter().filter_map(|cell| Some((cell, cell.series.as_ref()?)))
    {
        let has_resource = cell.runs().any(|(_, run)| run.utilisation.is_some());
        let has_bandwidth = cell.runs().any(|(_, run)| run.bandwidth_utilisation.is_some());
        rows(
            &mut csv,
            &super::tables::cell_labels(results, cell),
            series,
            has_resource,
            has_bandwidth,
        );
    }
    csv.bytes
}
