//! The critical set of decremental state-space relaxation.
//!
//! A search over walks that may use anything twice has few states. If its answer does use an edge or
//! a pool twice, that becomes critical: it gets a bit of the state, and the search starts again.

use crate::model::{EdgeId, Network, PoolId, TimestampedSet, View};

/// How a search over states ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum SearchResult {
    Found,
    NoRoute,
    GaveUp,
}

/// Stands for no bit, in the lists of positions.
const NO_BIT: u8 = u8::MAX;

pub(super) struct CriticalSet {
    /// The position of each pool's and each edge's bit.
    of_pools: Vec<u8>,
    of_edges: Vec<u8>,
    pools: Vec<PoolId>,
    edges: Vec<EdgeId>,
    /// By functions placed: the pools that fit none of the remaining functions, so their bits do
    /// not matter.
    irrelevant: Vec<u128>,
    used_by_touch: u128,
    /// The low bits that the search uses for itself.
    reserved: usize,
    is_overfull: bool,
    followed: TimestampedSet,
}

#[inline]
fn bit(position: u8) -> u128 {
    1u128.checked_shl(position.into()).unwrap_or(0)
}

impl CriticalSet {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            of_pools: vec![NO_BIT; network.pools().len()],
            of_edges: vec![NO_BIT; network.edges().len()],
            pools: Vec::new(),
            edges: Vec::new(),
            irrelevant: Vec::new(),
            used_by_touch: 0,
            reserved: 0,
            is_overfull: false,
            followed: TimestampedSet::new(network.edges().len()),
        }
    }

    pub(super) fn clear(&mut self, reserved: usize) {
        self.pools.drain(..).for_each(|pool| self.of_pools[pool.index()] = NO_BIT);
        self.edges.drain(..).for_each(|edge| self.of_edges[edge.index()] = NO_BIT);
        self.irrelevant.clear();
        (self.used_by_touch, self.reserved, self.is_overfull) = (0, reserved, false);
    }

    /// Whether an edge or a pool could not be added because all bits are taken.
    pub(super) fn is_overfull(&self) -> bool {
        self.is_overfull
    }

    fn free_position(&mut self) -> Option<u8> {
        let taken = self.reserved + self.pools.len() + self.edges.len();
        self.is_overfull |= taken == u128::BITS as usize;
        (!self.is_overfull).then_some(taken as u8)
    }

    /// Adds the edges that a walk uses twice, and returns whether there are any.
    pub(super) fn add_repeated(&mut self, walk: &[EdgeId], view: &View<'_>) -> bool {
        self.followed.clear();
        let mut repeats = false;
        for edge in walk.iter().map(|&edge| view.use_of(edge)) {
            if self.followed.insert(edge.index()) {
                continue;
            }
            repeats = true;
            if self.of_edge(edge) == 0
                && let Some(position) = self.free_position()
            {
                self.of_edges[edge.index()] = position;
                self.edges.push(edge);
            }
        }
        repeats
    }

    /// Makes a pool critical. At first only placing a function in it uses it up, which lets more
    /// labels dominate one another. If it is added again, touching it does, as the model says.
    /// `takes_any` tells whether the pool fits the next of the chain's `length` functions, once so
    /// many are placed.
    pub(super) fn add_pool(
        &mut self,
        pool: PoolId,
        length: u32,
        mut takes_any: impl FnMut(u32) -> bool,
    ) {
        self.used_by_touch |= self.of_pool(pool);
        if self.of_pool(pool) == 0
            && let Some(position) = self.free_position()
        {
            self.of_pools[pool.index()] = position;
            self.pools.push(pool);
            self.irrelevant.resize(length as usize + 1, 0);
            for placed in (0..=length).rev().take_while(|&placed| !takes_any(placed)) {
                self.irrelevant[placed as usize] |= bit(position);
            }
        }
    }

    /// The pools that a walk uses up even if it places nothing there.
    #[inline]
    pub(super) fn used_by_touch(&self) -> u128 {
        self.used_by_touch
    }

    /// The pool's bit, or 0 if it is not critical.
    #[inline]
    pub(super) fn of_pool(&self, pool: PoolId) -> u128 {
        bit(self.of_pools[pool.index()])
    }

    #[inline]
    pub(super) fn of_edge(&self, edge: EdgeId) -> u128 {
        bit(self.of_edges[edge.index()])
    }

    /// The bits of `used` that can still matter. Dropping the rest lets more labels be dominated.
    #[inline]
    pub(super) fn still_relevant(&self, used: u128, placed: u32) -> u128 {
        used & !self.irrelevant.get(placed as usize).unwrap_or(&0)
    }
}
