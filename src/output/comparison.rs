//! A comparison's summary, as a table and as JSON.

use serde_json::{Value, json};

use super::measures;
use super::tables::{cell_headings, cell_labels};
use super::text::{self, Table};
use crate::experiment::{Cell, Results};
use crate::model::{Reason, ratio};

/// The mean share of a cell's requests that were rejected for `reason`.
pub(super) fn rejected_share(cell: &Cell, reason: Reason) -> Option<f64> {
    cell.mean(|run| ratio(run.totals.rejected_as(reason) as f64, run.requests() as f64))
}

pub(crate) fn table(results: &Results<'_>) -> Table {
    let plan = results.plan;
    let (paired, versus) = (plan.labels.len() > 1, format!("vs {}", plan.labels[0]));
    let mut headings = Vec::new();
    let mut columns = Vec::new();
    for measure in measures::all() {
        let Some((heading, _)) = measure.heading.filter(|(_, is_shown)| is_shown(results)) else {
            continue;
        };
        for column in measures::columns([measure], results) {
            headings
                .push(column.key.as_ref().map_or(heading.into(), |key| format!("{heading} {key}")));
            columns.push(column);
        }
    }
    let header = cell_headings(results)
        .chain(["acceptance"])
        .chain(paired.then_some(versus.as_str()))
        .chain(headings.iter().map(String::as_str));
    let mut table = Table::with_header(1 + plan.axes.len(), header);
    for cell in results.cells.iter().filter(|cell| cell.runs().next().is_some()) {
        let mut row: Vec<_> = cell_labels(results, cell).into_iter().map(String::from).collect();
        row.push(text::estimate(cell.acceptance(), false));
        row.extend(paired.then(|| text::estimate(results.difference(cell), true)));
        row.extend(columns.iter().map(|column| column.measure.unit.show(column.mean(cell))));
        table.rows.push(row);
    }
    table
}

/// What the table's figures mean.
pub(crate) fn legend(results: &Results<'_>) -> String {
    let plan = results.plan;
    let mut legend = match plan.replications {
        1 => "One run each, so there are no intervals.".to_string(),
        count => format!(
            "Means over {count} replications; ± is half the 95% interval, and a lopsided one stands in brackets."
        ),
    };
    if plan.labels.len() > 1 {
        legend += " Differences are paired, in percentage points.";
    }
    legend
}

pub(crate) fn json(results: &Results<'_>) -> Value {
    let columns =
        measures::columns(measures::all().filter(|measure| measure.json_path.is_some()), results);
    let cell = |cell: &Cell| {
        let (acceptance, difference) = (cell.acceptance(), results.difference(cell));
        let mut json = json!({
            "policy": results.label(cell),
            "point": results.plan.values(cell.point).collect::<Value>(),
            "replications": cell.runs().count(),
            "acceptance_rate": acceptance.map(|estimate| estimate.mean),
            "acceptance_ci95": acceptance.and_then(|estimate| estimate.interval),
            "blocking_ci95": cell.blocking().and_then(|estimate| estimate.interval),
            "difference": difference.map(|estimate| estimate.mean),
            "difference_ci95": difference.and_then(|estimate| estimate.interval),
        });
        for column in &columns {
            let path = column.measure.json_path.into_iter().flat_map(|path| path.split('.'));
            let field =
                path.chain(column.key.as_deref()).fold(&mut json, |object, key| &mut object[key]);
            *field = column.mean(cell).into();
        }
        json
    };
    results.cells.iter().map(cell).collect()
}
