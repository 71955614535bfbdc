//! Counts in fixed buckets, which add up across runs as Prometheus needs them to.

use serde::{Deserialize, Serialize};

/// Upper bounds in seconds: three to a decade, so a microsecond is resolved as well as a second.
pub(crate) const LATENCY: [f64; 25] = [
    1e-7, 2e-7, 5e-7, 1e-6, 2e-6, 5e-6, 1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 1e-2,
    2e-2, 5e-2, 0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0,
];
pub(crate) const COST: [f64; 19] = [
    0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 1e2, 2e2, 5e2, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4,
    1e5,
];
pub(crate) const HOPS: [f64; 14] =
    [0.0, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0, 16.0, 24.0, 32.0, 48.0, 64.0, 128.0];

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Buckets {
    pub(crate) bounds: Vec<f64>,
    /// The count of each bucket by itself. The last bucket holds the values above every bound.
    pub(crate) counts: Vec<u64>,
    pub(crate) sum: f64,
}

impl Buckets {
    pub(crate) fn new(bounds: &[f64]) -> Self {
        Self { bounds: bounds.to_vec(), counts: vec![0; bounds.len() + 1], sum: 0.0 }
    }

    #[inline]
    pub(crate) fn count(&mut self, value: f64, times: u64) {
        // For so few bounds this is faster than a binary search, whose steps wait for one another.
        self.counts[self.bounds.iter().filter(|&&bound| bound < value).count()] += times;
    }

    #[inline]
    pub(crate) fn record(&mut self, value: f64) {
        self.count(value, 1);
        self.sum += value;
    }

    pub(crate) fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        self.counts.iter_mut().zip(&other.counts).for_each(|(count, more)| *count += more);
        self.sum += other.sum;
    }
}
