//! Plots against simulated time.

use super::axis::Axis;
use super::chart::{Chart, Line};
use super::{Figure, names};
use crate::experiment::{Cell, Results};
use crate::model::Time;
use crate::output::measures::{self, Measure, Unit};
use crate::stats::interval::Estimate;
use crate::stats::series::Window;

/// The middle of each window, with the window. Those that the runs covered only in part are left
/// out, since they hold too few requests to mean much.
fn windows(cell: &Cell, origin: Time) -> Vec<(f64, &Window)> {
    let Some(series) = &cell.series else { return Vec::new() };
    let fullest = series.windows().map(|(_, window)| window.span).fold(0.0, f64::max);
    let covered = series.windows().filter(|(_, window)| window.span >= fullest / 2.0);
    covered
        .map(|(start, window)| ((start - origin).to_f64() + series.width().to_f64() / 2.0, window))
        .collect()
}

pub(super) fn figures(results: &Results<'_>) -> Vec<Figure> {
    let point = results.plan.featured();
    let cells = results.at(point);
    let starts = || {
        cells
            .iter()
            .filter_map(|cell| cell.series.as_ref())
            .flat_map(|series| series.windows())
            .map(|w| w.0)
    };
    let (first, last) = (starts().min().unwrap_or_default(), starts().max().unwrap_or_default());
    // Timestamps would otherwise differ only in their last digits.
    let origin = if first > last - first { first } else { Time::ZERO };
    let x_label = if origin == Time::ZERO {
        "Simulated time".into()
    } else {
        format!("Simulated time after {origin}")
    };

    let figure = |measure: &Measure| {
        let timeline = measure.timeline?;
        let factor = if measure.unit == Unit::Number { 1.0 } else { 100.0 };
        let line = |cell: &Cell| {
            let run = cell.longest_run();
            let value = |(time, window)| {
                Some((time, Estimate::exact(measure.in_window(window, run?)? * factor)))
            };
            let points = windows(cell, origin).into_iter().filter_map(value).collect();
            Line { label: results.label(cell).into(), style: cell.policy, points }
        };
        let cells = if timeline.is_by_policy { cells } else { &cells[..1] };
        let lines: Vec<_> = cells.iter().map(line).filter(|line| !line.points.is_empty()).collect();
        let zero = (measure.unit != Unit::AdmittedShare).then_some(0.0);
        let chart = Chart {
            title: format!("{} against simulated time", timeline.label),
            condition: names::point(results.plan, point),
            x_label: x_label.clone(),
            y_label: timeline.label.into(),
            x: Axis::linear(lines.iter().flat_map(|line| &line.points).map(|point| point.0)),
            y: Axis::linear(lines.iter().flat_map(Line::extent).chain(zero)),
            joined: true,
            legend: timeline.is_by_policy,
            zero_line: false,
            zero_band: false,
            lines,
        };
        (!chart.lines.is_empty()).then(|| Figure::new(timeline.file, chart.render()))
    };
    measures::of_windows().into_iter().filter_map(figure).collect()
}
