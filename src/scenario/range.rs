//! The values that a range in a sweep stands for.

use super::Document;
use super::spec::{Count, Number, RangeSpec};
use super::yaml::{Node, Value};
use crate::input::fault::{At, Checked, Fault, require};
use crate::limits;
use crate::model::{Time, to_float};

impl Document {
    /// Expands each range into its list, so that later code sees only lists.
    pub(super) fn list_ranges(&mut self) -> Checked<()> {
        let sweep = self.root.find(&["compare", "sweep"]).map_or(&[][..], Node::entries).to_vec();
        for (key, range) in sweep.iter().filter(|(_, values)| matches!(values.value, Value::Map(_)))
        {
            let values =
                range.typed().and_then(|spec| values(&spec)).at(key).at("sweep").at("compare")?;
            let item = |steps| range.with(Value::Text(Time(steps).to_string().into()));
            let items: Vec<_> = values.into_iter().map(item).collect();
            self.root.set(&["compare", "sweep", key], range.with(Value::List(items.into())))?;
        }
        Ok(())
    }
}

/// The range's values, in fixed-point units.
fn values(range: &RangeSpec) -> Checked<Vec<u128>> {
    let (Number(Time(from)), Number(Time(to))) = (range.from, range.to);
    require(from <= to, "to", "this is below `from`; swap the two")?;
    let within_limit = |count: u128, key| {
        let most = limits::SWEEP_POINTS;
        let message =
            format!("the range has {count} values, above the limit of {most} points; use fewer");
        require(count <= most as u128, key, message)
    };
    let gaps = match (range.step, range.points) {
        (Some(Number(Time(step))), None) => {
            require(step > 0, "step", "the range would never end; write a step above 0")?;
            require(!range.log, "log", "this needs `points` in place of `step`")?;
            let gaps = (to - from) / step;
            within_limit(gaps + 1, "step")?;
            return Ok((0..=gaps).map(|i| from + i * step).collect());
        }
        (None, Some(Count(points))) => {
            require(points >= 2, "points", "a range has both its ends; write 2 or more")?;
            within_limit(points.into(), "points")?;
            u128::from(points) - 1
        }
        _ => return Err(Fault::new("give exactly one of `step` and `points`")),
    };
    require(!range.log || from > 0, "from", "a logarithmic range cannot hold 0; start above it")?;
    let (low, high) = (to_float(from), to_float(to));
    let value = |i: u128| match to_float(i) / to_float(gaps) {
        _ if i == 0 => from,
        _ if i == gaps => to,
        share if range.log => {
            let value = low * libm::pow(high / low, share);
            tidy(value, value * (libm::pow(high / low, 1.0 / to_float(gaps)) - 1.0))
        }
        _ if (to - from).is_multiple_of(gaps) => from + i * ((to - from) / gaps),
        share => tidy(low + share * (high - low), (high - low) / to_float(gaps)),
    };
    let values: Vec<_> = (0..=gaps).map(value).collect();
    require(
        values.is_sorted_by(|a, b| a < b),
        "points",
        "the values would repeat; use fewer, or a wider range",
    )?;
    Ok(values)
}

/// `value` if it has few digits. Else it is rounded, by at most 0.5% of itself and of the `gap` to the next.
fn tidy(value: f64, gap: f64) -> u128 {
    let rounded = |within: f64| {
        let unit = 10u128.pow(libm::log10(within).max(0.0) as u32);
        (value / to_float(unit)).round() as u128 * unit
    };
    let short = rounded(value / 1e6);
    if (to_float(short) - value).abs() <= value * 1e-13 {
        short
    } else {
        rounded(gap.min(value) / 100.0)
    }
}
