//! Rejections by cause and by the reason that the policy gave, as stacked bars.

use super::axis::Axis;
use super::svg::{GRID, INK, Svg, WIDTH, shorten, text_width};
use super::{Figure, names};
use crate::experiment::{Cell, Results};
use crate::model::{Reason, ratio};
use crate::output::comparison::rejected_share;
use crate::stats::Summary;

/// If there would be more bars than this, only evenly spaced points of the sweep are drawn.
const MOST_BARS: usize = 48;
const ROW: f64 = 19.0;

/// The fill colour and the hatching of each reason.
const FILLS: [(&str, &str); Reason::ALL.len()] = [
    ("#ffffff", "M0 4h8"),
    ("#f0e442", "M4 0v8"),
    ("#0072b2", ""),
    ("#cc79a7", "M0 4h8M4 0v8"),
    ("#009e73", "M0 0l8 8"),
    ("#e69f00", "M0 8l8-8"),
    ("#56b4e9", "M0 0l8 8M0 8l8-8"),
    ("#d55e00", "M3 4h2"),
];

/// The name, fill colour and hatching of each cause, in the order of [`causes`].
const CAUSES: [(&str, (&str, &str)); 10] = [
    ("never admissible", ("#777777", "")),
    ("never admissible (estimate)", ("#bbbbbb", "M0 4h8")),
    ("no room at the time", ("#56b4e9", "M0 0l8 8")),
    ("no feasible route", ("#009e73", "M4 0v8")),
    ("missed a feasible route", ("#e69f00", "M0 0l8 8M0 8l8-8")),
    ("audit undecided", ("#ffffff", "M3 4h2")),
    ("admissible on the idle network", ("#56b4e9", "M0 8l8-8")),
    ("cause not recorded", ("#ffffff", "")),
    ("no room at the time (estimate)", ("#aad9f4", "M0 0l8 8")),
    ("missed a feasible route (estimate)", ("#f2cf80", "M0 0l8 8M0 8l8-8")),
];

/// A run's rejections, divided among [`CAUSES`] as far as the run can tell.
fn causes(run: &Summary) -> [f64; CAUSES.len()] {
    let rejected = run.rejected() as f64;
    match (run.audit, run.never_admissible) {
        (Some(audit), _) => {
            let (never, no_room, either) = match audit.never {
                Some(never) => (never, audit.infeasible.saturating_sub(never), 0),
                None => (0, 0, audit.infeasible),
            };
            [never, 0, no_room, either, audit.missed, audit.unknown, 0, 0, 0, 0].map(|n| n as f64)
        }
        (None, Some(share)) => {
            let never = (share * run.requests() as f64).min(rejected);
            let others = rejected - never;
            let (either, no_room, missed) = match run.missed_share.map(|share| share * rejected) {
                // A rounding error must not make a bar.
                Some(missed) if others - missed < 1e-9 * rejected => (0.0, 0.0, others),
                Some(missed) => (0.0, others - missed, missed),
                None => (others, 0.0, 0.0),
            };
            [0.0, never, 0.0, 0.0, 0.0, 0.0, either, 0.0, no_room, missed]
        }
        (None, None) => [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, rejected, 0.0, 0.0],
    }
}

/// None if nothing was rejected.
pub(super) fn figures(results: &Results<'_>) -> impl Iterator<Item = Figure> {
    let of_cause = |cell: &Cell, cause: usize| {
        cell.mean(|run| ratio(causes(run)[cause], run.requests() as f64))
    };
    let reasons = Reason::ALL.map(|reason| (reason.name(), FILLS[reason as usize]));
    let of_reason = |cell: &Cell, reason: usize| rejected_share(cell, Reason::ALL[reason]);
    let by_cause = stacked(results, "rejections", "Rejections by cause", &CAUSES, of_cause);
    by_cause.into_iter().chain(stacked(
        results,
        "reasons",
        "Rejections by reason",
        &reasons,
        of_reason,
    ))
}

/// A bar for each cell, in which `of` gives the share of each of the `parts`.
fn stacked(
    results: &Results<'_>,
    file: &str,
    title: &str,
    parts: &[(&str, (&str, &str))],
    of: impl Fn(&Cell, usize) -> Option<f64>,
) -> Option<Figure> {
    // The figures share a page, so their patterns need different ids.
    let bar = |svg: &mut Svg, part: usize, [x, y]: [f64; 2], width: f64| {
        svg.raw(format_args!(
            r#"<rect x="{x:.1}" y="{:.1}" width="{width:.1}" height="14" fill="url(#{file}-{part})" stroke="{INK}" stroke-width="0.5"/>"#,
            y - 7.0,
        ));
    };
    let plan = results.plan;
    let points: Vec<_> = (0..plan.points()).step_by(plan.cells().div_ceil(MOST_BARS)).collect();
    let cells = || points.iter().flat_map(|&point| results.at(point));
    let share = |cell, part| 100.0 * of(cell, part).unwrap_or(0.0);
    let shown: Vec<_> =
        (0..parts.len()).filter(|&part| cells().any(|cell| share(cell, part) > 0.0)).collect();
    if shown.is_empty() {
        return None;
    }

    let mut svg = Svg::default();
    for &part in &shown {
        let (fill, hatch) = parts[part].1;
        svg.raw(format_args!(
            r#"<pattern id="{file}-{part}" width="8" height="8" patternUnits="userSpaceOnUse"><rect width="8" height="8" fill="{fill}"/><path d="{hatch}" stroke="{INK}" stroke-width="0.8"/></pattern>"#
        ));
    }
    let labels: Vec<_> = shown.iter().map(|&part| parts[part].0).collect();
    let top = svg.legend(&labels, 8.0, |svg, i, at| bar(svg, shown[i], at, 32.0)) + 8.0;
    let left =
        28.0 + plan.labels.iter().map(|label| text_width(label)).fold(0.0, f64::max).min(200.0);
    let axis = Axis::linear(
        cells().map(|cell| shown.iter().map(|&part| share(cell, part)).sum()).chain([0.0]),
    );
    let across = |value| left + axis.share(value) * (WIDTH - 24.0 - left);
    let heading = if plan.axes.is_empty() { 0.0 } else { ROW + 6.0 };
    let bottom = top + points.len() as f64 * (heading + ROW * plan.labels.len() as f64) + 4.0;
    for (value, label) in &axis.ticks {
        svg.line([across(*value), top], [across(*value), bottom + 4.0], GRID, 1.0);
        svg.text([across(*value), bottom + 16.0], "middle", label);
    }
    svg.line([left, bottom], [WIDTH - 24.0, bottom], INK, 1.0);
    svg.text([(left + WIDTH) / 2.0, bottom + 40.0], "middle", "Rejected requests (%)");

    let mut y = top + ROW / 2.0;
    for &point in &points {
        svg.text([8.0, y + 5.0], "start", &shorten(&names::point(plan, point), WIDTH - 16.0));
        y += heading;
        for cell in results.at(point) {
            svg.text([left - 8.0, y], "end", &shorten(results.label(cell), 200.0));
            let mut sum = 0.0;
            for &part in shown.iter().filter(|&&part| share(cell, part) > 0.0) {
                let start = across(sum);
                sum += share(cell, part);
                bar(&mut svg, part, [start, y], across(sum) - start);
            }
            y += ROW;
        }
    }
    Some(Figure::new(file, svg.finish(title, bottom + 56.0)))
}
