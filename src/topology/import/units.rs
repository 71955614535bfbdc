//! Values that are written with a unit, as in `7 ms` or `500Mbps`.

/// What a unit measures. Values of one kind are all converted to the same unit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Delay,
    Rate,
    Length,
}

impl Kind {
    pub(super) fn unit(self) -> &'static str {
        match self {
            Self::Delay => "ms",
            Self::Rate => "Mbit/s",
            Self::Length => "km",
        }
    }
}

/// A unit's kind, and its size in the unit of that kind.
pub(super) fn unit(text: &str) -> Option<(Kind, f64)> {
    Some(match text.to_lowercase().as_str() {
        "s" | "sec" | "seconds" => (Kind::Delay, 1e3),
        "ms" | "msec" | "milliseconds" => (Kind::Delay, 1.0),
        // The micro sign and the Greek letter look alike.
        "us" | "\u{b5}s" | "\u{3bc}s" | "usec" | "microseconds" => (Kind::Delay, 1e-3),
        "ns" | "nsec" | "nanoseconds" => (Kind::Delay, 1e-6),
        "km" => (Kind::Length, 1.0),
        "mi" | "miles" => (Kind::Length, 1.609_344),
        // A capital M is the prefix mega, as in `100M`, and not metres.
        "m" if text == "m" => (Kind::Length, 1e-3),
        _ => (Kind::Rate, rate(text)?),
    })
}

fn rate(text: &str) -> Option<f64> {
    let prefixes = [(['k', 'K'], 1e-3), (['m', 'M'], 1.0), (['g', 'G'], 1e3), (['t', 'T'], 1e6)];
    let prefixed = |(letters, size): ([char; 2], f64)| Some((text.strip_prefix(letters)?, size));
    let (rest, size) = prefixes.into_iter().find_map(prefixed).unwrap_or((text, 1e-6));
    match rest {
        "bps" | "b/s" | "bit" | "bit/s" | "bits/s" | "Bit/s" => Some(size),
        "Bps" | "B/s" | "byte/s" | "Byte/s" => Some(8.0 * size),
        _ => None,
    }
}

/// The number, and the kind and size of the unit after it. None unless there is a known unit.
pub(super) fn split(text: &str) -> Option<(&str, Kind, f64)> {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
    let (kind, size) = unit(text.get(number.len()..).filter(|unit| !unit.is_empty())?)?;
    (!number.is_empty()).then_some((number.trim_end(), kind, size))
}

/// The number that a value holds, in whatever unit.
pub(super) fn magnitude(text: &str) -> Option<f64> {
    split(text).map_or(text, |(number, ..)| number).parse().ok()
}

pub(super) fn is_nan(text: &str) -> bool {
    text.trim_start_matches(['+', '-']).eq_ignore_ascii_case("nan")
}

/// Whether the text spells positive infinity. A number that merely overflows does not count.
pub(super) fn is_infinite(text: &str) -> bool {
    let word = text.strip_prefix('+').unwrap_or(text);
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}
