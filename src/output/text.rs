//! Numbers and tables for people to read.

use unicode_width::UnicodeWidthStr;

use crate::stats::interval::Estimate;

/// Stands for a value that does not exist.
pub(crate) const NOTHING: &str = "-";

/// A label and its value, which make one line of a summary.
pub(crate) type Fact = (&'static str, String);

/// Escapes control characters, so that a name cannot send commands to the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// Writes a whole number with a comma between thousands.
pub(crate) fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// Rounds to four significant digits, or to a whole number from 1,000 on.
pub(crate) fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size if !size.is_finite() => "infinite".into(),
        size if (1e3..1e18).contains(&size) && value > 0.0 => count(value.round() as u64),
        size => {
            let text = format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize);
            if text.contains('.') {
                text.trim_end_matches('0').trim_end_matches('.').into()
            } else {
                text
            }
        }
    }
}

pub(crate) fn optional(value: Option<f64>, show: impl Fn(f64) -> String) -> String {
    value.map_or(NOTHING.into(), show)
}

/// How many decimal places to show: two, or enough for two significant digits of a small value.
fn places_for(points: f64) -> usize {
    // Anything smaller than this is a rounding error.
    const NOISE: f64 = 1e-11;
    if (NOISE..0.05).contains(&points) { (1.0 - points.log10().floor()) as usize } else { 2 }
}

/// Enough places that a share near 0 or 1 does not read as 0% or 100%.
fn places_of_share(share: f64) -> usize {
    places_for(100.0 * share.min(1.0 - share))
}

/// A share in per cent. One that rounds to zero has no sign.
fn points(share: f64, places: usize, signed: bool) -> String {
    let digits = format!("{:.places$}", 100.0 * share.abs());
    match digits.contains(|digit| matches!(digit, '1'..='9')) {
        true if share < 0.0 => format!("-{digits}"),
        true if signed => format!("+{digits}"),
        _ => digits,
    }
}

pub(crate) fn percent(share: Option<f64>) -> String {
    optional(share, |share| points(share, places_of_share(share), false) + "%")
}

/// Enough decimal places to tell a share from 0 and 1, and from the ends of its interval.
fn places_of_estimate(Estimate { mean, interval }: Estimate) -> usize {
    let margin = interval.map_or(0.0, |[low, high]| (high - low) / 2.0);
    places_of_share(mean).max(places_for(100.0 * margin))
}

/// A share and the two ends of its interval, in per cent with the same places.
pub(crate) fn percents(mean: f64, [low, high]: [f64; 2]) -> [String; 3] {
    let places = places_of_estimate(Estimate { mean, interval: Some([low, high]) });
    [mean, low, high].map(|share| points(share, places, false) + "%")
}

/// A share with its interval. A `signed` one is a difference, in percentage points.
pub(crate) fn estimate(estimate: Option<Estimate>, signed: bool) -> String {
    let Some(estimate @ Estimate { mean, interval }) = estimate else { return NOTHING.into() };
    let places = match (signed, interval) {
        // Only the interval tells how many of a difference's digits mean something.
        (true, Some(_)) => places_of_estimate(Estimate { mean: 0.0, interval }),
        _ => places_of_estimate(Estimate { mean: mean.abs(), ..estimate }),
    };
    let show = |share, signed| points(share, places, signed);
    let centre = show(mean, signed) + if signed { "" } else { "%" };
    match interval {
        None => centre,
        Some([low, high]) if ((high - mean) - (mean - low)).abs() <= 1e-6 * (high - low) => {
            format!("{centre} ± {}", show((high - low) / 2.0, false))
        }
        Some([low, high]) => format!("{centre} [{}, {}]", show(low, signed), show(high, signed)),
    }
}

pub(crate) fn duration(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) =
        units.into_iter().find(|unit| seconds >= unit.0 * 0.9995).unwrap_or((1e-9, "ns"));
    let value = seconds / size;
    let digits = 10f64.powf(2.0 - value.max(1.0).log10().floor());
    format!("{} {unit}", number((value * digits).round() / digits))
}

/// Warnings to print with the result, so that they survive if only standard output is saved.
pub(crate) fn cautions<'a>(warnings: impl IntoIterator<Item = &'a String>) -> String {
    const MOST: usize = 12;
    warnings
        .into_iter()
        .take(MOST)
        .map(|warning| format!("\nCaution: {}\n", printable(warning)))
        .collect()
}

/// The first `left` columns hold text and are aligned left. The others are aligned right.
pub(crate) struct Table {
    pub(crate) left: usize,
    pub(crate) rows: Vec<Vec<String>>,
}

impl Table {
    /// Labels with their values.
    pub(crate) fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> Self {
        Self {
            left: 2,
            rows: facts.into_iter().map(|(label, value)| vec![label.into(), value]).collect(),
        }
    }

    pub(crate) fn with_header<'a>(left: usize, header: impl IntoIterator<Item = &'a str>) -> Self {
        Self { left, rows: vec![header.into_iter().map(String::from).collect()] }
    }

    pub(crate) fn render(&self) -> String {
        let rows: Vec<Vec<_>> =
            self.rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
        let width = |column: usize| {
            rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max()
        };
        let widths: Vec<_> = (0..).map_while(width).collect();
        let line = |row: &Vec<String>| {
            let cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, width))| {
                let padding = " ".repeat(width - cell.width());
                if column < self.left {
                    format!("{cell}{padding}")
                } else {
                    format!("{padding}{cell}")
                }
            });
            format!("{}\n", cells.collect::<Vec<_>>().join("  ").trim_end())
        };
        rows.iter().map(line).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rare_share_keeps_its_digits_and_zero_has_no_sign() {
        let shares = [0.0, -0.0, 4e-5, 0.7851, 0.999, 1.0 - 4e-5, 1.0 - 3e-9, 1.0];
        let shown = [
            "0.00%",
            "0.00%",
            "0.0040%",
            "78.51%",
            "99.90%",
            "99.9960%",
            "99.99999970%",
            "100.00%",
        ];
        assert_eq!(shares.map(|share| percent(Some(share))), shown);
        for (mean, interval, signed, shown) in [
            (0.9459, [0.9408, 0.951], false, "94.59% ± 0.51"),
            (0.5, [0.49998, 0.50002], false, "50.0000% ± 0.0020"),
            (1.0, [0.99985, 1.0], false, "100.0000% [99.9850, 100.0000]"),
            (-1e-5, [-0.00201, 0.00199], true, "0.00 ± 0.20"),
            (-2e-5, [-5e-5, 1e-5], true, "-0.0020 ± 0.0030"),
        ] {
            assert_eq!(estimate(Some(Estimate { mean, interval: Some(interval) }), signed), shown);
        }
    }
}
