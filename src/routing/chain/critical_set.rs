//! The pools and edges that a chain search lets a walk use only once. Each has one bit of a set.

use super::fit::FitTable;
use crate::model::{EdgeId, Network, PoolId, View};

/// Stands for no bit, in the lists of positions.
const NO_BIT: u8 = u8::MAX;

pub(super) struct CriticalSet {
    /// The position of each pool's and each edge's bit.
    of_pools: Vec<u8>,
    of_edges: Vec<u8>,
    pools: Vec<PoolId>,
    edges: Vec<EdgeId>,
    /// By functions placed: the pools that could take none of the others, so need not be remembered.
    irrelevant: Vec<u128>,
    used_by_touch: u128,
    is_overfull: bool,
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
            is_overfull: false,
        }
    }

    pub(super) fn clear(&mut self) {
        self.pools.drain(..).for_each(|pool| self.of_pools[pool.index()] = NO_BIT);
        self.edges.drain(..).for_each(|edge| self.of_edges[edge.index()] = NO_BIT);
        self.irrelevant.clear();
        (self.used_by_touch, self.is_overfull) = (0, false);
    }

    /// Whether something could not be remembered for want of a bit.
    pub(super) fn is_overfull(&self) -> bool {
        self.is_overfull
    }

    fn free_position(&mut self) -> Option<u8> {
        let taken = self.pools.len() + self.edges.len();
        self.is_overfull |= taken == u128::BITS as usize;
        (!self.is_overfull).then_some(taken as u8)
    }

    pub(super) fn add_edge(&mut self, edge: EdgeId) {
        if self.of_edge(edge) == 0
            && let Some(position) = self.free_position()
        {
            self.of_edges[edge.index()] = position;
            self.edges.push(edge);
        }
    }

    /// At first only drawing on the pool uses it up, which keeps more walks alike. If it has to be
    /// remembered a second time, touching it does, as the true rule says.
    pub(super) fn add_pool(&mut self, pool: PoolId, fit: &mut FitTable, view: &View<'_>) {
        self.used_by_touch |= self.of_pool(pool);
        if self.of_pool(pool) == 0
            && let Some(position) = self.free_position()
        {
            self.of_pools[pool.index()] = position;
            self.pools.push(pool);
            self.irrelevant.resize(fit.length() as usize + 1, 0);
            for placed in (0..=fit.length())
                .rev()
                .take_while(|&placed| fit.after(placed, pool, view) == placed)
            {
                self.irrelevant[placed as usize] |= bit(position);
            }
        }
    }

    /// The pools that a walk uses up even if it places nothing there.
    #[inline]
    pub(super) fn used_by_touch(&self) -> u128 {
        self.used_by_touch
    }

    /// Its bit, or 0 if it is not remembered.
    #[inline]
    pub(super) fn of_pool(&self, pool: PoolId) -> u128 {
        bit(self.of_pools[pool.index()])
    }

    #[inline]
    pub(super) fn of_edge(&self, edge: EdgeId) -> u128 {
        bit(self.of_edges[edge.index()])
    }

    /// Dropping the rest lets more walks count as alike.
    #[inline]
    pub(super) fn still_relevant(&self, used: u128, placed: u32) -> u128 {
        used & !self.irrelevant.get(placed as usize).unwrap_or(&0)
    }
}
