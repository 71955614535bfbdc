//! What `priced` charges for a unit of each pool.
//!
//! Price = utilisation × (1 + the recent rejections blamed on the pool). The utilisation is that of
//! the pool's fullest resource, and is mostly an exponential moving average. The arithmetic is
//! fixed-point, so no decision depends on the rounding of floats. Pools are updated lazily.

use crate::model::{Network, PoolId, View};

const BITS: u32 = 30;
const ONE: u64 = 1 << BITS;
/// The moving mean gives each arrival a weight of one in this many.
const MEMORY: u64 = 1000;
/// The present utilisation has a weight of one in this many, which spreads load over large pools.
const PRESENT: u64 = 10;
const ONE_REJECTION: u64 = 1 << 10;
/// Blame is halved after every so many arrivals.
const HALF_LIFE: u64 = 8192;

#[derive(Clone, Copy, Default)]
struct History {
    /// The arrival at which `mean` and `blame` were last updated.
    at: u64,
    mean: u64,
    blame: u64,
    /// The utilisation, unchanged since `at`.
    level: u64,
}

pub(super) struct Prices {
    pools: Vec<History>,
    /// The weight that a mean keeps after each number of arrivals. Beyond the end of the list it is 0.
    decay: Vec<u32>,
    arrivals: u64,
}

impl Prices {
    pub(super) fn new(network: &Network) -> Self {
        let older = |&weight: &u32| {
            Some((u64::from(weight) * (MEMORY - 1) / MEMORY) as u32).filter(|&w| w > 0)
        };
        Self {
            pools: vec![History::default(); network.pools().len()],
            decay: std::iter::successors(Some(ONE as u32), older).collect(),
            arrivals: 0,
        }
    }

    #[inline]
    fn now(&self, pool: PoolId) -> History {
        let History { at, mean, blame, level } = self.pools[pool.index()];
        let kept =
            self.decay.get((self.arrivals - at) as usize).map_or(0, |&weight| u64::from(weight));
        let halvings = (self.arrivals / HALF_LIFE - at / HALF_LIFE).min(63);
        History {
            at: self.arrivals,
            mean: (mean * kept + level * (ONE - kept)) >> BITS,
            blame: blame >> halvings,
            level,
        }
    }

    /// Records the arrival with this id. Returns false if it was recorded already.
    pub(super) fn observe(&mut self, id: u64, view: &View<'_>) -> bool {
        let skipped = id.saturating_sub(self.arrivals);
        let update = |pool: PoolId| {
            let utilisation = |resource| {
                let capacity = view.network.capacity_of(pool, resource);
                ((capacity - view.free_of(pool, resource)).0 << BITS).checked_div(capacity.0)
            };
            let level =
                (0..view.network.resources().len()).filter_map(utilisation).max().unwrap_or(0)
                    as u64;
            self.pools[pool.index()] = History { level, ..self.now(pool) };
        };
        match skipped {
            0 => return false,
            1 => view.changed_pools.iter().copied().for_each(update),
            // Someone else decided the requests between, so their changes went unseen.
            _ => view.network.pools().for_each(update),
        }
        self.arrivals = id;
        true
    }

    pub(super) fn blame(&mut self, pool: PoolId) {
        let now = self.now(pool);
        self.pools[pool.index()] = History { blame: now.blame + ONE_REJECTION, ..now };
    }

    #[inline]
    pub(super) fn of(&self, pool: PoolId) -> u64 {
        let History { mean, blame, level, .. } = self.now(pool);
        (mean * (PRESENT - 1) + level) / PRESENT * (ONE_REJECTION + blame)
    }
}
