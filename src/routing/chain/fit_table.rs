//! How many of a chain's functions each pool can take next.

use crate::model::{Function, Network, PoolId, Request, TimestampedSet, View};
use crate::routing::ResidualCapacity;

pub(super) struct FitTable {
    functions: Vec<Function>,
    /// The pools that this request has looked at, and where the row of each starts in `rows`.
    known: TimestampedSet,
    starts: Vec<usize>,
    /// For each number of functions placed before the pool, the number placed after it.
    rows: Vec<u32>,
}

impl FitTable {
    pub(super) fn new(network: &Network) -> Self {
        let pools = network.pools().len();
        Self {
            functions: Vec::new(),
            known: TimestampedSet::new(pools),
            starts: vec![0; pools],
            rows: Vec::new(),
        }
    }

    pub(super) fn start(&mut self, request: &Request) {
        self.functions.clear();
        self.functions.extend(request.pieces());
        self.known.clear();
        self.rows.clear();
    }

    #[inline]
    pub(super) fn length(&self) -> u32 {
        self.functions.len() as u32
    }

    /// The number of functions placed after a first touch of `pool`, if `placed` were before.
    #[inline]
    pub(super) fn after(&mut self, placed: u32, pool: PoolId, view: &View<'_>) -> u32 {
        if self.known.insert(pool.index()) {
            self.add_row(pool, view);
        }
        self.rows[self.starts[pool.index()] + placed as usize]
    }

    fn add_row(&mut self, pool: PoolId, view: &View<'_>) {
        self.starts[pool.index()] = self.rows.len();
        let empty = ResidualCapacity::new(pool, view);
        for first in 0..=self.functions.len() {
            self.rows.push((first + empty.run_length(&self.functions[first..], view)) as u32);
        }
    }

    /// The fewest functions that must be placed before `pool` for `placed` to be after it.
    #[inline]
    pub(super) fn before(&self, placed: u32, pool: PoolId, view: &View<'_>) -> u32 {
        let earlier = self.functions[..placed as usize].iter().rev();
        placed - ResidualCapacity::new(pool, view).run_length(earlier, view) as u32
    }
}
