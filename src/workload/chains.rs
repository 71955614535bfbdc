//! The chains of one class of requests: always the same, or drawn at random.

use std::sync::Arc;

use super::distribution::Distribution;
use super::random::{Stream, below};
use crate::model::{Function, Quantity, Ratio};

#[derive(Debug, Clone)]
pub(crate) enum Chains {
    Fixed(Arc<[Function]>),
    /// Every length is whole and at least 1. Without `repeat` it is at most that of `from`.
    Random {
        length: Distribution<Ratio>,
        from: Arc<[Function]>,
        repeat: bool,
    },
}

fn count(length: Ratio) -> usize {
    (length.0 / Ratio::UNIT) as usize
}

impl Chains {
    /// Overwrites `chain`. `unused` is scratch space.
    #[inline]
    pub(super) fn draw(
        &self,
        chain: &mut Vec<Function>,
        stream: &mut Stream,
        unused: &mut Vec<usize>,
    ) {
        chain.clear();
        match self {
            Self::Fixed(functions) => chain.extend_from_slice(functions),
            Self::Random { length, from, repeat: true } => {
                let length = count(length.draw(stream));
                chain.extend((0..length).map(|_| from[below(stream, from.len())]));
            }
            Self::Random { length, from, repeat: false } => {
                unused.clear();
                unused.extend(0..from.len());
                for _ in 0..count(length.draw(stream)) {
                    chain.push(from[unused.swap_remove(below(stream, unused.len()))]);
                }
            }
        }
    }

    /// The functions that a chain may hold.
    pub(crate) fn functions(&self) -> &[Function] {
        match self {
            Self::Fixed(functions) | Self::Random { from: functions, .. } => functions,
        }
    }

    /// The mean over the chains of a sum over their functions, in whole units.
    pub(crate) fn mean<Q: Quantity>(&self, of: impl Fn(&Function) -> Q) -> f64 {
        let sum = self.functions().iter().map(|function| of(function).raw()).sum::<u128>();
        let sum = sum as f64 / Q::UNIT as f64;
        match self {
            Self::Fixed(_) => sum,
            Self::Random { length, from, .. } => length.mean() * sum / from.len() as f64,
        }
    }

    /// The least and the greatest that such a sum can be.
    pub(crate) fn range<Q: Quantity>(&self, of: impl Fn(&Function) -> Q) -> [Q; 2] {
        let mut values: Vec<_> =
            self.functions().iter().map(|function| of(function).raw()).collect();
        let Self::Random { length, repeat, .. } = self else {
            return [Q::from_raw(values.iter().sum()); 2];
        };
        values.sort_unstable();
        let (shortest, longest) = (count(length.range().0), count(length.greatest_or_mean()));
        let sums = match repeat {
            true => [values[0] * shortest as u128, values[values.len() - 1] * longest as u128],
            false => {
                [values[..shortest].iter().sum(), values[values.len() - longest..].iter().sum()]
            }
        };
        sums.map(Q::from_raw)
    }
}
