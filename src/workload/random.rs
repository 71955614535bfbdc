//! Independent random streams that stay the same from release to release.

use rand::{RngExt, SeedableRng};
use sha2::{Digest, Sha256};

/// Unlike `StdRng`, its algorithm is fixed.
pub(crate) type Stream = rand::rngs::Xoshiro256PlusPlus;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Seed {
    pub(crate) seed: u64,
    pub(crate) replication: u64,
}

impl Seed {
    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, replication: 0 }
    }

    /// The stream of one random quantity. Changing its `name` changes every result.
    pub(crate) fn stream(self, name: &str) -> Stream {
        let hash = Sha256::digest(format!("{}/{}/{name}", self.seed, self.replication));
        Stream::from_seed(hash.into())
    }
}

/// A uniformly distributed number below `count`. It is the same on 32-bit and 64-bit machines.
#[inline]
pub(crate) fn below(stream: &mut Stream, count: usize) -> usize {
    stream.random_range(0..count as u64) as usize
}

/// Draws positions in proportion to weights.
#[derive(Debug, Clone)]
pub(crate) struct Weighted {
    /// Running totals, as shares of 1.
    shares: Vec<f64>,
}

impl Weighted {
    /// Returns `None` unless the sum of the weights is above zero.
    pub(crate) fn new(weights: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut total = 0.0;
        let running = weights.into_iter().map(|weight| {
            total += weight;
            total
        });
        let mut shares: Vec<f64> = running.collect();
        shares.iter_mut().for_each(|share| *share /= total);
        (total > 0.0 && total.is_finite()).then_some(Self { shares })
    }

    #[inline]
    pub(crate) fn draw(&self, stream: &mut Stream) -> usize {
        if self.shares.len() == 1 {
            return 0;
        }
        // The last share is exactly 1 and the draw is below it.
        let draw: f64 = stream.random();
        self.shares.partition_point(|&share| share <= draw)
    }

    pub(crate) fn probability(&self, position: usize) -> f64 {
        self.shares[position] - position.checked_sub(1).map_or(0.0, |before| self.shares[before])
    }
}
