//! A comparison's CSV files. Timing has its own file, so that the others are the same every time.

use super::csv::Csv;
use super::measures::{self, Column, MEASURES, Measure, TIMING};
use crate::experiment::{Cell, Results};
use crate::stats::interval::{self, Estimate};

const ACCEPTANCE_INTERVAL: [&str; 2] = ["acceptance_ci95_low", "acceptance_ci95_high"];
const BLOCKING_INTERVAL: [&str; 2] = ["blocking_ci95_low", "blocking_ci95_high"];

/// The columns that say which cell a row is about.
pub(super) fn cell_headings<'a>(results: &Results<'a>) -> impl Iterator<Item = &'a str> {
    ["policy"].into_iter().chain(results.plan.axes.iter().map(|axis| axis.key.as_str()))
}

/// The cell's values for the columns of `cell_headings`.
pub(super) fn cell_labels<'a>(results: &Results<'a>, cell: &Cell) -> Vec<&'a str> {
    [results.label(cell)]
        .into_iter()
        .chain(results.plan.values(cell.point).map(|pair| pair.1))
        .collect()
}

/// The CSV columns of `measures`: those before the interval of acceptance, those from there to the
/// interval of blocking, and those that follow.
fn columns(
    measures: impl IntoIterator<Item = &'static Measure>,
    results: &Results<'_>,
) -> [Vec<Column>; 3] {
    let in_csv = measures.into_iter().filter(|measure| measure.is_in_csv);
    measures::in_groups(measures::columns(in_csv, results))
}

impl Csv {
    fn with_cell_headings(results: &Results<'_>) -> Self {
        let mut csv = Self::default();
        csv.texts(cell_headings(results));
        csv
    }

    fn names(&mut self, columns: &[Column]) -> &mut Self {
        columns.iter().fold(self, |csv, column| csv.text(&column.name()))
    }

    fn values(&mut self, columns: &[Column], value: impl Fn(&Column) -> Option<f64>) -> &mut Self {
        columns.iter().fold(self, |csv, column| csv.number(value(column)))
    }

    /// Writes a mean and the two ends of its interval.
    fn estimate(&mut self, estimate: Option<Estimate>) -> &mut Self {
        self.number(estimate.map(|estimate| estimate.mean))
            .interval(estimate.and_then(|estimate| estimate.interval))
    }
}

/// Each file's name and contents.
pub(crate) fn all(results: &Results<'_>) -> [(&'static str, Vec<u8>); 5] {
    [
        ("runs.csv", by_run(results, MEASURES)),
        ("summary.csv", by_cell(results, MEASURES)),
        ("timing.csv", by_run(results, TIMING)),
        ("classes.csv", by_class(results, MEASURES)),
        ("domains.csv", by_domain(results)),
    ]
    .map(|(name, csv)| (name, csv.bytes))
}

fn by_run(results: &Results<'_>, measures: &'static [Measure]) -> Csv {
    let columns: Vec<_> = columns(measures, results).into_iter().flatten().collect();
    let mut csv = Csv::with_cell_headings(results);
    csv.text("replication").names(&columns).end_row();
    for cell in &results.cells {
        for (replication, run) in cell.runs() {
            csv.texts(cell_labels(results, cell)).number(Some(replication));
            csv.values(&columns, |column| column.value(run)).end_row();
        }
    }
    csv
}

fn by_cell(results: &Results<'_>, measures: &'static [Measure]) -> Csv {
    let [first, middle, last] = columns(measures, results);
    let mut csv = Csv::with_cell_headings(results);
    csv.text("replications").names(&first).texts(ACCEPTANCE_INTERVAL);
    csv.texts(["difference", "difference_ci95_low", "difference_ci95_high"]).names(&middle);
    csv.texts(BLOCKING_INTERVAL).names(&last).end_row();
    for cell in &results.cells {
        let mean = |column: &Column| column.mean(cell);
        csv.texts(cell_labels(results, cell))
            .number(Some(cell.runs().count()))
            .values(&first, mean);
        csv.interval(cell.acceptance().and_then(|estimate| estimate.interval));
        csv.estimate(results.difference(cell)).values(&middle, mean);
        csv.interval(cell.blocking().and_then(|estimate| estimate.interval));
        csv.values(&last, mean).end_row();
    }
    csv
}

fn by_class(results: &Results<'_>, measures: &'static [Measure]) -> Csv {
    let [first, middle, last] =
        columns(measures.iter().filter(|measure| measure.of_class().is_some()), results);
    let mut csv = Csv::with_cell_headings(results);
    csv.text("class").names(&first).texts(ACCEPTANCE_INTERVAL).names(&middle);
    csv.texts(BLOCKING_INTERVAL).names(&last).end_row();
    for cell in &results.cells {
        for (name, totals) in cell.classes() {
            let mean = |column: &Column| {
                interval::mean(totals.iter().copied().filter_map(column.measure.of_class()?))
            };
            let acceptance = cell.admitted_share_in(&totals, |totals| totals.acceptance_rate);
            csv.texts(cell_labels(results, cell)).text(name).values(&first, mean);
            csv.interval(acceptance.and_then(|estimate| estimate.interval));
            csv.values(&middle, mean);
            csv.interval(acceptance.and_then(|estimate| estimate.complement().interval));
            csv.values(&last, mean).end_row();
        }
    }
    csv
}

fn by_domain(results: &Results<'_>) -> Csv {
    let mut csv = Csv::with_cell_headings(results);
    csv.texts(["domain", "utilisation", "utilisation_ci95_low", "utilisation_ci95_high"]).end_row();
    for cell in &results.cells {
        for (name, utilisation) in &cell.domains {
            csv.texts(cell_labels(results, cell)).text(name).estimate(*utilisation).end_row();
        }
    }
    csv
}
