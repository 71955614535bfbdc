//! The time series as CSV.

use super::csv::Csv;
use super::measures;
use crate::experiment::Results;
use crate::stats::series::Series;
use crate::stats::{Snapshot, Summary};

fn with_header<'a>(cell_headings: impl IntoIterator<Item = &'a str>) -> Csv {
    let (mut csv, measures) = (Csv::default(), measures::of_windows());
    csv.texts(cell_headings).texts(["start", "end"]);
    csv.texts(measures.iter().map(|measure| measure.name)).end_row();
    csv
}

/// `cell_labels` fills the first cells of every row, and `run` is one of those in the series.
fn rows(csv: &mut Csv, cell_labels: &[&str], series: &Series, run: &Summary) {
    let measures = measures::of_windows();
    for (start, window) in series.windows() {
        csv.texts(cell_labels.iter().copied()).quantity(start).quantity(start + series.width());
        for measure in &measures {
            csv.number(measure.in_window(window, run));
        }
        csv.end_row();
    }
}

pub(crate) fn of_run(snapshot: &Snapshot) -> Vec<u8> {
    let mut csv = with_header(["policy"]);
    if let Some(series) = &snapshot.series {
        rows(&mut csv, &[&snapshot.summary.policy], series, &snapshot.summary);
    }
    csv.bytes
}

pub(crate) fn of_comparison(results: &Results<'_>) -> Vec<u8> {
    let mut csv = with_header(super::tables::cell_headings(results));
    for cell in &results.cells {
        if let Some((series, run)) = cell.series.as_ref().zip(cell.longest_run()) {
            rows(&mut csv, &super::tables::cell_labels(results, cell), series, run);
        }
    }
    csv.bytes
}
