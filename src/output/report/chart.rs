//! Lines and points with error bars.

use super::axis::Axis;
use super::svg::{COLOURS, GRID, INK, Svg, WIDTH, shorten, text_width};
use crate::stats::interval::Estimate;

const PLOT_HEIGHT: f64 = 290.0;
/// Keeps the first and last points off the frame.
const INSET: f64 = 14.0;
/// On a longer line only some points get a marker.
const MOST_MARKERS: usize = 14;
/// A logarithmic axis has no zero, so points without a rejection stand in a band below it.
const BAND_HEIGHT: f64 = 22.0;
const BAND_GAP: f64 = 10.0;

pub(super) struct Line {
    pub(super) label: String,
    /// Chooses the colour, dash and marker, which a policy keeps from plot to plot.
    pub(super) style: usize,
    /// The points, sorted by x.
    pub(super) points: Vec<(f64, Estimate)>,
}

pub(super) struct Chart {
    pub(super) title: String,
    /// The values of the other swept keys, which are fixed in this chart.
    pub(super) condition: String,
    pub(super) x_label: String,
    pub(super) y_label: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    /// Whether x has an order. If not, the points stand side by side and are not joined.
    pub(super) joined: bool,
    pub(super) legend: bool,
    pub(super) zero_line: bool,
    /// Whether y is the blocking, and zero needs its band.
    pub(super) zero_band: bool,
    pub(super) lines: Vec<Line>,
}

impl Line {
    /// Every y that the axis must show.
    pub(super) fn extent(&self) -> impl Iterator<Item = f64> {
        self.points.iter().flat_map(|(_, y)| y.interval.unwrap_or([y.mean; 2]))
    }
}

fn band(svg: &mut Svg, [x, y]: [f64; 2], width: f64, height: f64) {
    svg.raw(format_args!(
        r##"<rect x="{x:.1}" y="{:.1}" width="{width:.1}" height="{height}" fill="#e8e8e8"/>"##,
        y - height / 2.0
    ));
}

impl Chart {
    fn is_in_band(&self, y: &Estimate) -> bool {
        self.zero_band && y.mean <= 0.0
    }

    /// Explains the band if a point is in it, and returns where the explanation ends.
    fn explain_band(&self, svg: &mut Svg, top: f64) -> f64 {
        let mut points = self.lines.iter().flat_map(|line| &line.points);
        let Some((_, y)) = points.find(|(_, y)| self.is_in_band(y)) else { return top };
        let bar =
            if y.interval.is_some() { "; the dotted bar ends at the 95% upper limit" } else { "" };
        band(svg, [24.0, top + 10.0], 32.0, 14.0);
        svg.text([62.0, top + 10.0], "start", &format!("No rejection seen{bar}"));
        top + 22.0
    }

    pub(super) fn render(&self) -> String {
        let mut svg = Svg::default();
        let mut top = 8.0;
        if !self.condition.is_empty() {
            svg.text([WIDTH / 2.0, top + 8.0], "middle", &shorten(&self.condition, WIDTH - 16.0));
            top += 20.0;
        }
        if self.legend {
            let labels: Vec<_> = self.lines.iter().map(|line| line.label.as_str()).collect();
            top = svg.legend(&labels, top, |svg, i, [x, y]| {
                if self.joined {
                    svg.path(&[[x, y], [x + 32.0, y]], self.lines[i].style);
                }
                svg.marker([x + 16.0, y], self.lines[i].style);
            });
        }
        top = self.explain_band(&mut svg, top);
        let widest = self.y.ticks.iter().map(|tick| text_width(&tick.1)).fold(24.0, f64::max);
        let (left, right, top) = (40.0 + widest, WIDTH - 20.0, top + 10.0);
        let floor = top + PLOT_HEIGHT;
        let bottom = floor + if self.zero_band { BAND_GAP + BAND_HEIGHT } else { 0.0 };
        let in_band = bottom - BAND_HEIGHT / 2.0;
        let across = |x: f64| left + INSET + self.x.share(x) * (right - left - 2.0 * INSET);
        let up = |y: f64| floor - self.y.share(y) * PLOT_HEIGHT;
        if self.zero_band {
            band(&mut svg, [left, in_band], right - left, BAND_HEIGHT);
            svg.text([left - 8.0, in_band], "end", "none");
        }

        for (value, label) in &self.y.ticks {
            let colour = if self.zero_line && *value == 0.0 { "#777" } else { GRID };
            svg.line([left, up(*value)], [right, up(*value)], colour, 1.0);
            svg.text([left - 8.0, up(*value)], "end", label);
        }
        let slot = (right - left - 2.0 * INSET) / self.x.ticks.len() as f64;
        let every = (60.0 / slot).ceil().max(1.0);
        for (value, label) in self.x.ticks.iter().step_by(every as usize) {
            let label =
                if self.joined { label.clone() } else { shorten(label, slot * every - 4.0) };
            svg.line([across(*value), bottom], [across(*value), bottom + 5.0], INK, 1.0);
            svg.text([across(*value), bottom + 16.0], "middle", &label);
        }
        svg.line([left, top], [left, floor], INK, 1.0);
        svg.line([left, bottom], [right, bottom], INK, 1.0);
        svg.text(
            [(left + right) / 2.0, bottom + 40.0],
            "middle",
            &shorten(&self.x_label, right - left),
        );
        svg.upright_text([20.0, (top + bottom) / 2.0], &shorten(&self.y_label, PLOT_HEIGHT + 70.0));

        let count = self.lines.len() as f64;
        let apart = if self.joined || !self.legend { 0.0 } else { (0.7 * slot / count).min(22.0) };
        for (i, line) in self.lines.iter().enumerate() {
            let rank = i as f64 - (count - 1.0) / 2.0;
            let place = |(x, y): &(f64, Estimate)| match self.is_in_band(y) {
                // Side by side, since they would all be in one spot.
                true => [across(*x) + rank * apart.max((2.0 * INSET / count).min(10.0)), in_band],
                false => [across(*x) + rank * apart, up(y.mean)],
            };
            let stretches = line.points.split(|(_, y)| self.is_in_band(y));
            for stretch in stretches.filter(|stretch| self.joined && stretch.len() > 1) {
                svg.path(&stretch.iter().map(place).collect::<Vec<_>>(), line.style);
            }
            let thinned = self.joined && !self.zero_band;
            let every = if thinned { line.points.len().div_ceil(MOST_MARKERS) } else { 1 };
            for (n, point @ (_, estimate)) in line.points.iter().enumerate() {
                let [x, y] = place(point);
                if let Some([low, high]) = estimate.interval {
                    // A bar that goes on below the axis has no cap there.
                    let (start, cap, dash) = match self.is_in_band(estimate) {
                        true => (y - 5.0, "", r#" stroke-dasharray="1.5 3""#),
                        false if self.y.is_below(low) => (floor, "", ""),
                        false => (up(low), "m-4 0h8m-4 0", ""),
                    };
                    let (colour, end) = (COLOURS[line.style % COLOURS.len()], up(high));
                    svg.raw(format_args!(
                        r#"<path d="M{x:.1} {start:.1}{cap}V{end:.1}" fill="none" stroke="{colour}"{dash}/><path d="M{x:.1} {end:.1}m-4 0h8" stroke="{colour}"/>"#
                    ));
                }
                if (n + i).is_multiple_of(every) && (every == 1 || self.lines.len() > 1) {
                    svg.marker([x, y], line.style);
                }
            }
        }
        svg.finish(&self.title, bottom + 56.0)
    }
}
