//! A trace's numbers and timestamps. What could be read in two ways is refused.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::scale::Scale;
use crate::model::{Quantity, Time};
use crate::scenario::spec::DecimalMark;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Clock {
    Number,
    WithOffset,
    WithoutOffset,
}

/// A value as it is written, in the file or as the column's default.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub(super) text: &'a str,
    pub(super) scale: Option<Scale>,
    /// A default comes from the scenario, so it has a decimal point whatever the file uses.
    pub(super) is_default: bool,
}

impl Cell<'_> {
    /// As Python, R, Java and YAML write infinity.
    #[inline]
    pub(super) fn is_infinite(self) -> bool {
        let word = self.text.strip_prefix(['+', '.']).unwrap_or(self.text);
        word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
    }
}

pub(super) struct Numbers {
    pub(super) separator: u8,
    mark: Option<DecimalMark>,
    /// How the first arrival was written.
    clock: Option<Clock>,
    buffer: String,
}

/// A number's only point or comma, and whether it could also be a thousands separator.
fn mark_in(text: &str) -> Option<(DecimalMark, bool)> {
    let (whole, fraction) = text.split_once(['.', ','])?;
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let (whole, mark) = (whole.trim_start_matches(['+', '-']), text.as_bytes()[whole.len()]);
    let groups = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && digits(fraction);
    let mark = if mark == b',' { DecimalMark::Comma } else { DecimalMark::Point };
    (digits(whole) && !fraction.contains(['.', ','])).then_some((mark, groups))
}

impl Numbers {
    pub(super) fn new(mark: Option<DecimalMark>) -> Self {
        Self { separator: b',', mark, clock: None, buffer: String::new() }
    }

    pub(super) fn is_undecided(&self) -> bool {
        self.mark.is_none()
    }

    /// Takes the decimal mark from the first number that shows it beyond doubt.
    pub(super) fn learn(&mut self, text: &str) {
        if let (None, Some((mark, false))) = (self.mark, mark_in(text)) {
            self.mark = Some(mark);
        }
    }

    #[inline]
    pub(super) fn read<Q: Quantity>(&mut self, cell: Cell<'_>) -> Result<Q, String> {
        let is_plain = self.mark == Some(DecimalMark::Point) || cell.is_default;
        let text = if is_plain { cell.text } else { self.with_point(cell.text)? };
        cell.scale.map_or_else(|| Q::read(text), |scale| scale.read(text))
    }

    fn with_point<'a>(&'a mut self, text: &'a str) -> Result<&'a str, String> {
        self.learn(text);
        // Semicolons go with locales in which a point marks thousands.
        let doubtful = |mark| mark == DecimalMark::Comma || self.separator == b';';
        match (self.mark, mark_in(text)) {
            (Some(DecimalMark::Comma), _) if text.contains('.') => Err(format!(
                "`{text}` is ambiguous, since this file has decimal commas and a point may mark thousands; \
                 save it with one kind of decimal mark and no thousands separators"
            )),
            (Some(DecimalMark::Comma), Some(_)) => {
                self.buffer.clear();
                self.buffer.extend(text.chars().map(|c| if c == ',' { '.' } else { c }));
                Ok(&self.buffer)
            }
            (None, Some((mark, _))) if doubtful(mark) => Err(format!(
                "`{text}` is ambiguous, since its mark could stand for decimals or for thousands; remove \
                 thousands separators, or write `trace: {{file: …, decimal: {}}}`",
                if mark == DecimalMark::Comma { "comma" } else { "point" }
            )),
            (None, Some((mark, _))) => {
                // Once a decimal mark is accepted, the whole file must use it.
                self.mark = Some(mark);
                Ok(text)
            }
            _ => Ok(text),
        }
    }

    /// A number that may be negative, or an ISO 8601 timestamp as seconds since 1970, in the
    /// fixed-point units of a [`Time`].
    #[inline]
    pub(super) fn instant(&mut self, cell: Cell<'_>) -> Result<i128, String> {
        let text = cell.text;
        let is_date = matches!(
            text.as_bytes(),
            [_, _, _, b'0'..=b'9', b'-', _, _, b'-', ..] | [_, _, _, _, _, _, _, _, b'T', ..]
        );
        let (clock, time) = match is_date {
            true => {
                let (clock, Time(steps)) = timestamp(text)?;
                let steps = cell.scale.map_or(steps, |scale| scale.apply(steps, 0));
                if steps > Time::MAX {
                    return Err(format!("once scaled, `{text}` is too late; lower the scale"));
                }
                (clock, steps as i128)
            }
            false if self.clock.is_none() && text.contains(['/', ':']) => {
                return Err(not_a_timestamp(text));
            }
            false => {
                let is_digits =
                    |rest: &&str| rest.starts_with(|c: char| c.is_ascii_digit() || c == '.');
                let magnitude = text.strip_prefix('-').filter(is_digits);
                let Time(steps) = self.read(Cell { text: magnitude.unwrap_or(text), ..cell })?;
                (Clock::Number, if magnitude.is_some() { -(steps as i128) } else { steps as i128 })
            }
        };
        if *self.clock.get_or_insert(clock) != clock {
            return Err(format!(
                "`{text}` is written unlike the first arrival; use numbers throughout, or timestamps \
                 that all have a UTC offset or all lack one"
            ));
        }
        Ok(time)
    }
}

fn not_a_timestamp(text: &str) -> String {
    format!(
        "`{text}` is neither a number nor an ISO 8601 time from 1970 on; write it like 2025-03-01T12:00:00Z"
    )
}

fn timestamp(text: &str) -> Result<(Clock, Time), String> {
    let in_utc = |civil: DateTime| TimeZone::UTC.to_timestamp(civil);
    let parsed = match text.parse::<Timestamp>() {
        Ok(instant) => Ok((Clock::WithOffset, instant)),
        Err(_) => text.parse().and_then(in_utc).map(|instant| (Clock::WithoutOffset, instant)),
    };
    let since_1970 = |(clock, instant): (Clock, Timestamp)| {
        Some((clock, Time(instant.as_nanosecond().try_into().ok()?)))
    };
    parsed.ok().and_then(since_1970).ok_or_else(|| not_a_timestamp(text))
}
