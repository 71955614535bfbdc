//! Random quantities.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};

use super::random::{Stream, Weighted};
use crate::model::{Quantity, to_float};

#[derive(Debug, Clone)]
pub(crate) enum Distribution<Q> {
    Constant(Q),
    Uniform(Q, Q),
    /// Between two whole numbers, both included.
    Integer(Q, Q),
    Exponential {
        mean: Q,
    },
    /// `spread` is the standard deviation of the logarithms.
    LogNormal {
        mean: Q,
        spread: f64,
    },
    Pareto {
        min: Q,
        shape: f64,
    },
    /// Shared, since every class that inherits a distribution gets a copy.
    Choice(Arc<[Q]>, Arc<Weighted>),
}

fn units<Q: Quantity>(value: &Q) -> f64 {
    to_float(value.raw()) / to_float(Q::UNIT)
}

impl<Q: Quantity> Distribution<Q> {
    /// From the mean, above zero, and the standard deviation of the values themselves.
    pub(crate) fn log_normal(mean: Q, std_dev: Q) -> Self {
        let variation = to_float(std_dev.raw()) / to_float(mean.raw());
        Self::LogNormal { mean, spread: libm::log1p(variation * variation).sqrt() }
    }

    #[inline]
    pub(crate) fn draw(&self, stream: &mut Stream) -> Q {
        // libm gives the same bits on every platform, which the system's library does not.
        let times = |base: &Q, factor: f64| Q::nearest(to_float(base.raw()) * factor);
        match self {
            Self::Constant(value) => *value,
            Self::Uniform(low, high) => {
                let width = high.raw() - low.raw();
                let offset = match u64::try_from(width) {
                    Ok(width) => stream.random_range(0..=width).into(),
                    Err(_) => stream.random_range(0..=width),
                };
                Q::from_raw(low.raw() + offset)
            }
            Self::Integer(low, high) => {
                let width = ((high.raw() - low.raw()) / Q::UNIT) as u64;
                Q::from_raw(low.raw() + u128::from(stream.random_range(0..=width)) * Q::UNIT)
            }
            Self::Exponential { mean } => times(mean, stream.sample(Exp1)),
            Self::LogNormal { mean, spread } => {
                let normal: f64 = stream.sample(StandardNormal);
                times(mean, libm::exp(spread * normal - spread * spread / 2.0))
            }
            Self::Pareto { min, shape } => {
                times(min, libm::exp(stream.sample::<f64, _>(Exp1) / shape))
            }
            Self::Choice(values, weights) => values[weights.draw(stream)],
        }
    }

    /// The mean excess over `level`, counting 0 for a value below it. In whole units.
    pub(super) fn mean_excess(&self, level: f64) -> f64 {
        let above = |value: &Q| (units(value) - level).max(0.0);
        if level <= units(&self.range().0) {
            return self.mean() - level;
        }
        match self {
            Self::Constant(value) => above(value),
            Self::Uniform(low, high) if low == high => 0.0,
            Self::Uniform(low, high) => above(high).powi(2) / 2.0 / (units(high) - units(low)),
            Self::Integer(low, high) => {
                let (first, last) = (level.floor() + 1.0, units(high));
                let share = (last - first + 1.0).max(0.0) / (last - units(low) + 1.0);
                share * ((first + last) / 2.0 - level).max(0.0)
            }
            Self::Exponential { mean } => units(mean) * libm::exp(-level / units(mean)),
            Self::LogNormal { mean, spread: 0.0 } => above(mean),
            Self::LogNormal { mean, spread } => {
                let tail = |z: f64| libm::erfc(z / SQRT_2) / 2.0;
                let z = libm::log(level / units(mean)) / spread;
                (units(mean) * tail(z - spread / 2.0) - level * tail(z + spread / 2.0)).max(0.0)
            }
            Self::Pareto { min, shape } => {
                self.mean() / shape * libm::pow(units(min) / level, shape - 1.0)
            }
            Self::Choice(values, weights) => values
                .iter()
                .enumerate()
                .map(|(i, value)| above(value) * weights.probability(i))
                .sum(),
        }
    }

    /// In whole units. It is infinite for a Pareto shape of 1 or less.
    pub(crate) fn mean(&self) -> f64 {
        match self {
            Self::Constant(mean) | Self::Exponential { mean } | Self::LogNormal { mean, .. } => {
                units(mean)
            }
            Self::Uniform(low, high) | Self::Integer(low, high) => (units(low) + units(high)) / 2.0,
            Self::Pareto { shape, .. } if *shape <= 1.0 => f64::INFINITY,
            Self::Pareto { min, shape } => units(min) * shape / (shape - 1.0),
            Self::Choice(values, weights) => values
                .iter()
                .enumerate()
                .map(|(i, value)| units(value) * weights.probability(i))
                .sum(),
        }
    }

    /// The greatest value, or the mean if the distribution is unbounded.
    pub(crate) fn greatest_or_mean(&self) -> Q {
        self.range().1.unwrap_or_else(|| Q::nearest(self.mean() * to_float(Q::UNIT)))
    }

    /// Whether every value is a whole number.
    pub(crate) fn is_whole(&self) -> bool {
        let is_whole = |value: &Q| value.raw().is_multiple_of(Q::UNIT);
        match self {
            Self::Constant(value) => is_whole(value),
            Self::Integer(..) => true,
            Self::Choice(values, _) => values.iter().all(is_whole),
            _ => false,
        }
    }

    /// The least value, and the greatest if there is one.
    pub(crate) fn range(&self) -> (Q, Option<Q>) {
        let zero = Q::from_raw(0);
        match self {
            Self::Constant(value) => (*value, Some(*value)),
            Self::Uniform(low, high) | Self::Integer(low, high) => (*low, Some(*high)),
            Self::Exponential { .. } | Self::LogNormal { .. } => (zero, None),
            Self::Pareto { min, .. } => (*min, None),
            Self::Choice(values, weights) => {
                let possible = (0..values.len()).filter(|&i| weights.probability(i) > 0.0);
                let possible = possible.map(|i| values[i]);
                (possible.clone().min().unwrap_or(zero), possible.max())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Time;
    use crate::workload::random::Seed;

    #[test]
    fn the_mean_excess_is_that_of_the_draws() {
        let time = |units: u128| Time(units * Time::UNIT);
        for distribution in [
            Distribution::Constant(time(3)),
            Distribution::Uniform(time(1), time(6)),
            Distribution::Integer(time(1), time(6)),
            Distribution::Integer(time(0), time(3)),
            Distribution::Exponential { mean: time(2) },
            Distribution::log_normal(time(2), time(3)),
            Distribution::Pareto { min: time(1), shape: 3.0 },
            Distribution::Choice(
                [time(1), time(9)].into(),
                Weighted::new([3.0, 1.0]).unwrap().into(),
            ),
        ] {
            let mut stream = Seed::new(1).stream("test");
            let draws: Vec<_> =
                (0..100_000).map(|_| distribution.draw(&mut stream).to_f64()).collect();
            for level in [0.0, 0.5, 2.0, 4.0] {
                let drawn = draws.iter().map(|draw| (draw - level).max(0.0)).sum::<f64>() / 1e5;
                let computed = distribution.mean_excess(level);
                assert!((drawn - computed).abs() <= 0.04 * computed, "{distribution:?} at {level}");
            }
        }
    }
}
