//! The residual network: what every pool and edge has free.

use super::{Bandwidth, EdgeId, Network, PoolId, Resource};

/// What is free. A run keeps the current state, and a copy is a stale one, like a link-state
/// advertisement. A [`View`](super::View) can show either.
#[derive(Debug, Clone)]
pub(crate) struct Residual {
    /// The first resource, by pool.
    pub(crate) first: Vec<Resource>,
    /// The resources after the first, pool by pool.
    pub(crate) other: Vec<Resource>,
    /// By edge, in fixed-point units; empty if no link has a limit.
    pub(crate) bandwidth: Vec<u64>,
    /// By edge: whether it is closed to every request; empty if none is.
    pub(crate) closed: Vec<bool>,
    pub(crate) resource_in_use: Resource,
    pub(crate) bandwidth_in_use: Bandwidth,
    /// What has changed since `forget_changes`. Either list may hold repeats.
    pub(crate) changed_pools: Vec<PoolId>,
    pub(crate) changed_edges: Vec<EdgeId>,
}

impl Residual {
    pub(crate) fn idle(network: &Network) -> Self {
        Self {
            first: network.capacities().to_vec(),
            other: network.other_capacities().to_vec(),
            bandwidth: network.full_bandwidths().collect(),
            closed: Vec::new(),
            resource_in_use: Resource::ZERO,
            bandwidth_in_use: Bandwidth::ZERO,
            changed_pools: Vec::new(),
            changed_edges: Vec::new(),
        }
    }

    pub(crate) fn is_idle(&self, network: &Network) -> bool {
        self.first == network.capacities()
            && self.other == network.other_capacities()
            && self.bandwidth.iter().copied().eq(network.full_bandwidths())
    }

    pub(crate) fn of(&self, pool: PoolId, resource: usize, network: &Network) -> Resource {
        let other = |other| self.other[network.other_range(pool)][other];
        resource.checked_sub(1).map_or(self.first[pool.index()], other)
    }

    /// The pool must have that much free.
    #[inline]
    pub(crate) fn take(
        &mut self,
        pool: PoolId,
        resource: usize,
        amount: Resource,
        network: &Network,
    ) {
        *self.changing(pool, resource, network) -= amount;
        self.resource_in_use += if resource == 0 { amount } else { Resource::ZERO };
    }

    #[inline]
    pub(crate) fn give_back(
        &mut self,
        pool: PoolId,
        resource: usize,
        amount: Resource,
        network: &Network,
    ) {
        *self.changing(pool, resource, network) += amount;
        self.resource_in_use -= if resource == 0 { amount } else { Resource::ZERO };
    }

    #[inline(always)]
    fn changing(&mut self, pool: PoolId, resource: usize, network: &Network) -> &mut Resource {
        self.changed_pools.push(pool);
        match resource.checked_sub(1) {
            None => &mut self.first[pool.index()],
            Some(other) => &mut self.other[network.other_range(pool)][other],
        }
    }

    /// The edge must have a limit, and that much free.
    #[inline]
    pub(crate) fn take_bandwidth(&mut self, edge: EdgeId, amount: Bandwidth, network: &Network) {
        self.bandwidth_in_use += amount;
        self.set_bandwidth(edge, self.bandwidth[edge.index()] - amount.0 as u64, network);
    }

    #[inline]
    pub(crate) fn give_back_bandwidth(
        &mut self,
        edge: EdgeId,
        amount: Bandwidth,
        network: &Network,
    ) {
        self.bandwidth_in_use -= amount;
        self.set_bandwidth(edge, self.bandwidth[edge.index()] + amount.0 as u64, network);
    }

    /// An edge that shares its bandwidth changes with it.
    #[inline]
    fn set_bandwidth(&mut self, edge: EdgeId, free: u64, network: &Network) {
        for edge in std::iter::once(edge).chain(network.shares_bandwidth_with(edge)) {
            self.bandwidth[edge.index()] = free;
            self.changed_edges.push(edge);
        }
    }

    /// Closes an edge to every request, or opens it again. What is held on it stays held.
    #[cfg_attr(not(test), expect(dead_code, reason = "no scenario closes an edge"))]
    pub(crate) fn set_closed(&mut self, edge: EdgeId, is_closed: bool, network: &Network) {
        self.closed.resize(network.edges().len(), false);
        self.closed[edge.index()] = is_closed;
        // The route caches serve only while the list is empty.
        if !self.closed.contains(&true) {
            self.closed.clear();
        }
    }

    #[inline]
    pub(crate) fn forget_changes(&mut self) {
        self.changed_pools.clear();
        self.changed_edges.clear();
    }
}
