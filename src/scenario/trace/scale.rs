//! Changing a column's unit, exactly wherever the digits allow.

use crate::model::decimal::{self, Flaw};
use crate::model::{Quantity, to_float};

/// `digits` × 10^`exponent`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    digits: u128,
    exponent: i32,
}

impl Scale {
    /// The shortest decimal that stands for `factor`, which is the one that was written.
    pub(super) fn new(factor: f64) -> Result<Self, String> {
        let text = format!("{factor:e}");
        let read = || {
            let (mantissa, exponent) = text.split_once('e')?;
            let digits = mantissa.replace('.', "");
            let exponent = exponent.parse::<i32>().ok()? + 1 - digits.len() as i32;
            Some(Self { digits: digits.parse().ok()?, exponent })
        };
        let scale = read().filter(|scale| scale.digits > 0);
        scale.ok_or_else(|| "a scale of 0 would erase the column; write a number above 0".into())
    }

    /// `steps` × 10^`shift` × the scale, rounded to nearest with halves up.
    pub(super) fn apply(self, steps: u128, shift: i32) -> u128 {
        let exponent = self.exponent + shift;
        let exact = || {
            let product = steps.checked_mul(self.digits)?;
            let power = 10u128.checked_pow(exponent.unsigned_abs())?;
            match exponent {
                0.. => product.checked_mul(power),
                _ => Some(product.checked_add(power / 2)? / power),
            }
        };
        let rounded = || to_float(steps) * to_float(self.digits) * libm::exp10(exponent.into());
        exact().unwrap_or_else(|| (rounded() + 0.5) as u128)
    }

    /// Only the scaled value must be within the quantity's limits, so nanoseconds since 1970 can be
    /// read.
    pub(super) fn read<Q: Quantity>(self, text: &str) -> Result<Q, String> {
        let is_short = text.len() <= 10 && !text.contains(['e', 'E']);
        let parse = |places: u32| Ok((decimal::parse(text, places, u128::MAX)?, places as i32));
        let parsed = match parse(if is_short { 9 } else { 18 }) {
            Err(Flaw::TooLarge) => parse(0),
            parsed => parsed,
        };
        let scaled =
            parsed.and_then(|(steps, places)| match self.apply(steps, Q::PLACES as i32 - places) {
                0 if steps > 0 => Err(Flaw::RoundsToZero),
                scaled if scaled > Q::MAX => Err(Flaw::TooLarge),
                scaled => Ok(Q::from_raw(scaled)),
            });
        scaled.map_err(|flaw| {
            let is_of_size = matches!(flaw, Flaw::TooLarge | Flaw::RoundsToZero);
            let when = if is_of_size { "once scaled, " } else { "" };
            format!("{when}{}", flaw.explain(text, Q::PLACES, Q::MAX))
        })
    }
}
