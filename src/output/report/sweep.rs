//! Plots of a measure against each swept key.

use indexmap::IndexMap;

use super::axis::Axis;
use super::chart::{Chart, Line};
use super::{Figure, names};
use crate::experiment::{Cell, Results};
use crate::output::text::{duration, number};
use crate::stats::interval::Estimate;

/// The most plots of one measure against one key.
pub(super) const MOST_PANELS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A share, shown in per cent.
    Share,
    /// A difference of shares, shown in percentage points around a zero line.
    Difference,
    /// The share rejected, in per cent on a logarithmic axis, and against the load if that varies.
    Blocking,
    /// Any other number, on a linear axis.
    Number,
    /// Seconds, on a logarithmic axis.
    Seconds,
}

/// The plots of one quantity.
pub(super) struct Plots<'a> {
    /// The start of its files' names.
    pub(super) name: &'a str,
    pub(super) label: String,
    pub(super) kind: Kind,
    pub(super) of: &'a dyn Fn(&Cell) -> Option<Estimate>,
}

impl Plots<'_> {
    /// A line for each policy. `place` gives the x coordinate of a point and a policy.
    fn lines(
        &self,
        results: &Results<'_>,
        points: &[usize],
        place: impl Fn(usize, usize) -> f64,
    ) -> Vec<Line> {
        let factor = if matches!(self.kind, Kind::Share | Kind::Difference | Kind::Blocking) {
            100.0
        } else {
            1.0
        };
        let line = |(policy, label): (usize, &String)| {
            let point = |(at, &point): (usize, &usize)| {
                Some((place(at, policy), (self.of)(&results.at(point)[policy])?.scaled(factor)))
            };
            let mut points: Vec<_> = points.iter().enumerate().filter_map(point).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            (!points.is_empty()).then(|| Line { label: label.clone(), style: policy, points })
        };
        results.plan.labels.iter().enumerate().filter_map(line).collect()
    }

    fn chart(&self, x_label: &str, x: Axis, lines: Vec<Line>, extent: &[f64]) -> Chart {
        let values = extent.iter().copied();
        Chart {
            title: format!("{} against {x_label}", self.label),
            condition: String::new(),
            x_label: x_label.into(),
            y_label: self.label.clone(),
            x,
            y: match self.kind {
                Kind::Share => Axis::linear(values.map(|share| share.clamp(0.0, 100.0))),
                Kind::Difference => Axis::linear(values.chain([0.0])),
                // The axis starts below 100%, so that it need not go beyond.
                Kind::Blocking => Axis::logarithmic(values.flat_map(|v| [v, v.min(50.0)]), number),
                Kind::Number => Axis::linear(values),
                Kind::Seconds => Axis::logarithmic(values, duration),
            },
            joined: false,
            legend: false,
            zero_line: self.kind == Kind::Difference,
            zero_band: self.kind == Kind::Blocking
                && lines.iter().flat_map(|line| &line.points).any(|(_, y)| y.mean <= 0.0),
            lines,
        }
    }

    /// Every y that the axis must show.
    fn extent(&self, lines: &[Line]) -> Vec<f64> {
        if self.kind != Kind::Blocking {
            return lines.iter().flat_map(Line::extent).collect();
        }
        // After a few rejections an interval can reach down by many decades, which tell nothing.
        let ends = |(_, y): &(f64, Estimate)| {
            let [low, high] = y.interval.unwrap_or([y.mean; 2]);
            [low.max(y.mean / 3.0), high]
        };
        let extent: Vec<_> = lines.iter().flat_map(|line| &line.points).flat_map(ends).collect();
        if extent.iter().any(|&y| y > 0.0) { extent } else { vec![0.1, 100.0] }
    }

    pub(super) fn figures(&self, results: &Results<'_>) -> Vec<Figure> {
        let plan = results.plan;
        // Every panel has the same y axis, so that they can be compared by eye.
        let everywhere = self.lines(results, &(0..plan.points()).collect::<Vec<_>>(), |_, _| 0.0);
        let extent = self.extent(&everywhere);
        if everywhere.is_empty() {
            return Vec::new();
        }
        let varied: Vec<_> =
            (0..plan.axes.len()).filter(|&axis| plan.axes[axis].labels.len() > 1).collect();
        if varied.is_empty() {
            let lines = self.lines(results, &[0], |_, policy| policy as f64);
            let chart = self.chart("Policy", Axis::categories(&plan.labels), lines, &extent);
            return vec![Figure::new(
                self.name,
                Chart { condition: names::point(plan, 0), ..chart }.render(),
            )];
        }

        let mut figures = Vec::new();
        for &swept in &varied {
            let axis = &plan.axes[swept];
            let numbers: Option<Vec<f64>> = axis
                .labels
                .iter()
                .map(|label| label.parse().ok().filter(|x: &f64| x.is_finite()))
                .collect();
            let values: Vec<_> = axis.labels.iter().map(|label| names::value(label)).collect();
            let mut panels = IndexMap::<Vec<_>, Vec<usize>>::new();
            for point in 0..plan.points() {
                let fixed = plan.values(point).filter(|(key, _)| *key != axis.key);
                panels.entry(fixed.collect()).or_default().push(point);
            }
            let every = panels.len().div_ceil(MOST_PANELS);
            for (panel, (fixed, points)) in panels.into_iter().enumerate().step_by(every) {
                let loads = (self.kind == Kind::Blocking)
                    .then(|| varied_loads(results, &axis.key, &points, numbers.is_some()))
                    .flatten();
                let x_label = match loads {
                    Some(_) => "Offered load (Erlangs)".into(),
                    None => names::axis_label(&axis.key),
                };
                let numbers = loads.or_else(|| numbers.clone());
                let lines = self.lines(results, &points, |at, _| {
                    numbers.as_ref().map_or(at as f64, |numbers| numbers[at])
                });
                let x = numbers.as_deref().map_or_else(|| Axis::categories(&values), numeric_axis);
                let chart = Chart {
                    condition: names::settings(fixed.into_iter()),
                    joined: numbers.is_some(),
                    legend: true,
                    ..self.chart(&x_label, x, lines, &extent)
                };
                let name = match varied.len() {
                    1 => self.name.into(),
                    _ => format!("{}-{}-{}", self.name, swept + 1, panel + 1),
                };
                figures.push(Figure::new(&name, chart.render()));
            }
        }
        figures
    }
}

/// The offered load at each of `points`, if sweeping `key` changes it by more than chance would.
fn varied_loads(
    results: &Results<'_>,
    key: &str,
    points: &[usize],
    is_numeric: bool,
) -> Option<Vec<f64>> {
    let load = |&point: &usize| results.at(point).iter().find_map(super::offered_load);
    let loads: Vec<_> = points.iter().map(load).collect::<Option<_>>()?;
    let mut sorted = loads.clone();
    sorted.sort_by(f64::total_cmp);
    let varies = match is_numeric {
        true => sorted[sorted.len() - 1] > 1.05 * sorted[0],
        // Values such as distributions of equal mean are told apart only by their names.
        false => sorted.windows(2).all(|pair| pair[1] > 1.1 * pair[0]),
    };
    (varies && key.starts_with("workload")).then_some(loads)
}

/// The axis is logarithmic if the values crowd at the low end of a wide range.
fn numeric_axis(values: &[f64]) -> Axis {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (low, middle, high) = (sorted[0], sorted[(sorted.len() - 1) / 2], sorted[sorted.len() - 1]);
    if low > 0.0 && high >= 16.0 * low && middle <= high / 4.0 {
        Axis::logarithmic(sorted, number)
    } else {
        Axis::linear(sorted)
    }
}
