//! Capacity constraints: the resources of pools and the bandwidth of links.

use crate::model::{EdgeId, Network, PoolId, Request, View};

/// One resource of a pool, or the bandwidth of an edge. Amounts are in fixed-point units.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Constraint {
    Pool(PoolId, usize),
    /// Of two edges that share their bandwidth, the first stands for both.
    Link(EdgeId),
}

impl Constraint {
    /// The constraint on an edge's bandwidth, if it has a limit.
    #[inline]
    pub(super) fn of_edge(edge: EdgeId, network: &Network) -> Option<Self> {
        let first = network.shares_bandwidth_with(edge).map_or(edge, |reverse| reverse.min(edge));
        network.bandwidth(edge).map(|_| Self::Link(first))
    }

    #[inline]
    pub(super) fn of_pool(pool: PoolId, network: &Network) -> impl Iterator<Item = Self> + use<> {
        (0..=network.other_count()).map(move |resource| Self::Pool(pool, resource))
    }

    /// The constraints with a capacity above zero, in order of index.
    pub(super) fn all(network: &Network) -> impl Iterator<Item = Self> {
        let links = network.edges().iter().filter_map(|edge| {
            Self::of_edge(edge.id, network).filter(|&constraint| constraint == Self::Link(edge.id))
        });
        let pools = network.pools().flat_map(|pool| Self::of_pool(pool, network));
        pools.chain(links).filter(|constraint| constraint.capacity(network) > 0)
    }

    /// Every [`index`](Self::index) is below this.
    pub(super) fn count(network: &Network) -> usize {
        Self::Link(EdgeId(0)).index(network) + network.bandwidths().len()
    }

    #[inline]
    pub(super) fn index(self, network: &Network) -> usize {
        let resources = network.other_count() + 1;
        match self {
            Self::Pool(pool, resource) => pool.index() * resources + resource,
            Self::Link(edge) => network.pools().len() * resources + edge.index(),
        }
    }

    /// Constraints of one kind share a unit. Bandwidth is kind 0, and the resources follow.
    #[inline]
    pub(super) fn kind(self) -> usize {
        match self {
            Self::Pool(_, resource) => resource + 1,
            Self::Link(_) => 0,
        }
    }

    #[inline]
    pub(super) fn capacity(self, network: &Network) -> u128 {
        match self {
            Self::Pool(pool, resource) => network.capacity_of(pool, resource).0,
            Self::Link(edge) => network.bandwidth(edge).map_or(0, |limit| limit.0),
        }
    }

    #[inline]
    pub(super) fn free(self, view: &View<'_>) -> u128 {
        match self {
            Self::Pool(pool, resource) => view.free_of(pool, resource).0,
            Self::Link(edge) => view.free_bandwidth[edge.index()].into(),
        }
    }

    #[inline]
    pub(super) fn held(self, view: &View<'_>) -> u128 {
        self.capacity(view.network) - self.free(view)
    }

    /// The most that the request can take of this constraint.
    #[inline]
    pub(super) fn demand_of(self, request: &Request) -> u128 {
        match self {
            Self::Pool(_, 0) => request.min_resource.0,
            Self::Pool(_, resource) => request.chain.iter().map(|f| f.need_of(resource).0).sum(),
            Self::Link(_) => request.bandwidth.0,
        }
    }
}
