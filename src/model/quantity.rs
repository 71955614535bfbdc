//! Exact decimal quantities, each with its own type so that a cost cannot be added to a resource.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Sub, SubAssign};
use std::str::FromStr;

use super::decimal;
use crate::error::Error;

/// What code that is generic over quantities needs.
pub(crate) trait Quantity: Copy + Ord + fmt::Display {
    const PLACES: u32;
    /// The largest input, in fixed-point units (those of the last decimal place). Sums may exceed
    /// it.
    const MAX: u128;
    const UNIT: u128 = 10u128.pow(Self::PLACES);

    fn from_raw(raw: u128) -> Self;
    fn raw(self) -> u128;

    #[inline]
    fn read(text: &str) -> Result<Self, String> {
        decimal::parse(text, Self::PLACES, Self::MAX)
            .map(Self::from_raw)
            .map_err(|flaw| flaw.explain(text, Self::PLACES, Self::MAX))
    }

    /// The nearest quantity to this many fixed-point units, clamped to the range of inputs.
    #[inline]
    fn nearest(steps: f64) -> Self {
        let steps = steps + 0.5;
        let raw = if steps < 9e18 { (steps as i64).max(0) as u128 } else { steps as u128 };
        Self::from_raw(raw.min(Self::MAX))
    }
}

/// `raw as f64`, avoiding the slow 128-bit conversion for small values.
#[inline]
pub(crate) fn to_float(raw: u128) -> f64 {
    #[cold]
    #[inline(never)]
    fn wide(raw: u128) -> f64 {
        raw as f64
    }
    i64::try_from(raw).map_or_else(|_| wide(raw), |small| small as f64)
}

macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, $places:literal, $max_exponent:literal) => {
        $(#[$doc])*
        ///
        /// It is parsed from and displayed as exact decimal text, and is never negative.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u128);

        impl $name {
            /// Nothing.
            pub const ZERO: Self = Self(0);

            #[doc = concat!("The exact value, in units of 10<sup>−", $places, "</sup>.")]
            pub fn steps(self) -> u128 {
                self.0
            }

            /// The quantity of this many fixed-point units (see [`steps`](Self::steps)), or the
            /// largest that an input may be.
            pub fn from_steps(steps: u128) -> Self {
                Self(steps.min(Self::MAX))
            }

            /// The value in whole units, rounded.
            #[inline]
            pub fn to_f64(self) -> f64 {
                to_float(self.0) / Self::UNIT as f64
            }
        }

        impl Quantity for $name {
            const PLACES: u32 = $places;
            const MAX: u128 = 10u128.pow($places + $max_exponent);

            fn from_raw(raw: u128) -> Self {
                Self(raw)
            }

            fn raw(self) -> u128 {
                self.0
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Self::read(text).map_err(Error::input)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&decimal::to_string(self.0, $places))
            }
        }

        impl Add for $name {
            type Output = Self;

            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        /// A result that would be negative is zero.
        impl Sub for $name {
            type Output = Self;

            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0.saturating_sub(other.0))
            }
        }

        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $name {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }

        impl Sum for $name {
            fn sum<I: Iterator<Item = Self>>(items: I) -> Self {
                items.fold(Self::ZERO, Add::add)
            }
        }
    };
}

quantity!(
    /// What an edge adds to a route: delay, price or IGP weight.
    Cost, 6, 12
);
quantity!(
    /// Compute, as pools hold it and requests demand it.
    Resource, 6, 12
);
quantity!(
    /// The capacity of an edge, or a request's share of it.
    Bandwidth, 6, 12
);
quantity!(
    /// An instant or a span of simulated time.
    Time, 9, 13
);
quantity!(
    /// A number without a unit, such as ε or a stretch.
    Ratio, 6, 12
);

impl Ratio {
    pub(crate) const ONE: Self = Self(Self::UNIT);
}

impl Time {
    /// The holding time of a request that never departs.
    pub(crate) const FOREVER: Self = Self(Self::MAX);
}

/// None where there is nothing to divide by.
pub(crate) fn ratio(part: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| part / whole)
}
