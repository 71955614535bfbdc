//! Multiplying by an exact fraction without dividing.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    Up,
    Down,
}

/// The fraction τ ÷ bound that FPTAS-SLP scales by.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// The whole part of the fraction.
    whole: u64,
    /// What is left of the numerator, below `denominator`.
    rest: u64,
    denominator: u128,
    /// ⌊2⁶⁴ · `rest` ÷ `denominator`⌋.
    fraction: u64,
    /// Whether `fraction` alone is precise enough to give the exact result.
    short: bool,
    rounding: Rounding,
    /// What is added to a product with `fraction` before its low 64 bits are cut off.
    bias: u64,
}

impl Scale {
    /// For values up to `largest`, whose result must fit 64 bits.
    #[inline]
    pub(crate) fn new(numerator: u64, denominator: u128, largest: u64, rounding: Rounding) -> Self {
        let (whole, rest) = match u64::try_from(denominator) {
            Ok(small) if small <= numerator => (numerator / small, numerator % small),
            _ => (0, numerator),
        };
        // True results are whole multiples of 1 ÷ denominator, so a smaller error cannot change how they round.
        let short = whole == 0 && denominator.saturating_mul(largest.into()) >> 64 == 0;
        Self {
            whole,
            rest,
            denominator,
            fraction: ((u128::from(rest) << 64) / denominator) as u64,
            short,
            rounding,
            // Rounding down makes up for what `fraction` lacks, which is less than 1 for each unit of x.
            bias: if rounding == Rounding::Up { u64::MAX } else { largest },
        }
    }

    /// `x` times the fraction, rounded exactly.
    #[inline(always)]
    pub(crate) fn rounded(&self, x: u64) -> u64 {
        if self.short {
            ((u128::from(x) * u128::from(self.fraction) + u128::from(self.bias)) >> 64) as u64
        } else {
            self.rounded_long(x)
        }
    }

    #[inline(never)]
    fn rounded_long(&self, x: u64) -> u64 {
        if self.denominator >> 63 != 0 {
            return self.rounded_wide(x);
        }
        // The estimate is at most one short, so the remainder is below 2⁶⁴ and wrapping is exact.
        let (estimate, denominator) = (self.part(x), self.denominator as u64);
        let remainder = x.wrapping_mul(self.rest).wrapping_sub(estimate.wrapping_mul(denominator));
        let correction = match self.rounding {
            Rounding::Up => u64::from(remainder > 0) + u64::from(remainder > denominator),
            Rounding::Down => u64::from(remainder >= denominator),
        };
        x * self.whole + estimate + correction
    }

    #[cold]
    fn rounded_wide(&self, x: u64) -> u64 {
        let product = u128::from(x) * u128::from(self.rest);
        let part = match self.rounding {
            Rounding::Up => product.div_ceil(self.denominator),
            Rounding::Down => product / self.denominator,
        };
        x * self.whole + part as u64
    }

    /// `x` times the fraction, rounded down and at times 1 less. Applied to distances it gives a
    /// consistent bound, since `at_most(a + b)` ≤ ⌈a · fraction⌉ + `at_most(b)`.
    #[inline]
    pub(crate) fn at_most(&self, x: u64) -> u64 {
        x * self.whole + self.part(x)
    }

    #[inline]
    fn part(&self, x: u64) -> u64 {
        ((u128::from(x) * u128::from(self.fraction)) >> 64) as u64
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::{Rounding, Scale};

    #[test]
    fn it_agrees_with_wide_division_at_every_magnitude() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut below = |bits: u64| (rng.next_u64() >> (64 - bits)) >> (rng.next_u64() % bits);
        for _ in 0..200_000 {
            let (numerator, bound, unit) = (below(43) + 1, below(60) + 1, below(20) + 1);
            let denominator = u128::from(bound) * u128::from(unit);
            let [up, down] = [Rounding::Up, Rounding::Down]
                .map(|rounding| Scale::new(numerator, denominator, 2 * bound, rounding));
            for x in [0, 1, bound, below(60) % bound, 2 * bound] {
                let product = u128::from(x) * u128::from(numerator);
                assert_eq!(u128::from(up.rounded(x)), product.div_ceil(denominator));
                assert_eq!(u128::from(down.rounded(x)), product / denominator);
                assert!(product / denominator - u128::from(up.at_most(x)) <= 1);
            }
        }
    }
}
