//! What a policy may know when it decides.

use super::{
    Amounts, Bandwidth, Cost, EdgeId, Function, Names, Network, NodeId, PoolId, Request, Residual,
    Resource, Tariff,
};
use crate::interrupt::Interrupt;

/// The network as one request finds it.
#[derive(Debug, Clone, Copy)]
pub struct View<'a> {
    /// The number of the run, which no other in this process has.
    pub(crate) run: u64,
    pub(crate) network: &'a Network,
    pub(crate) names: &'a Names,
    pub(crate) tariffs: &'a [Tariff],
    pub(crate) free: &'a [Resource],
    /// What is free of the resources after the first, pool by pool.
    pub(crate) other_free: &'a [Resource],
    /// By edge, in fixed-point units; empty if no link has a limit.
    pub(crate) free_bandwidth: &'a [u64],
    /// By edge: whether it is closed to every request; empty if none is.
    pub(crate) closed: &'a [bool],
    /// The bandwidth that the request needs, in fixed-point units.
    pub(crate) bandwidth_demand: u64,
    /// What has changed since the last request. Either list may hold repeats.
    pub(crate) changed_pools: &'a [PoolId],
    pub(crate) changed_edges: &'a [EdgeId],
    /// The distance to the target, by node. A value above `radius` says only that the distance is above it too.
    pub(crate) to_target: &'a [u64],
    /// The most that a route within the policy's ε can cost.
    pub(crate) radius: u64,
    pub(crate) whole: bool,
    pub(crate) interrupt: &'a Interrupt,
}

/// The fields of a [`View`] that do not depend on what is free.
pub(crate) struct ViewContext<'a> {
    pub(crate) run: u64,
    pub(crate) network: &'a Network,
    pub(crate) names: &'a Names,
    pub(crate) tariffs: &'a [Tariff],
    pub(crate) bandwidth_demand: u64,
    pub(crate) to_target: &'a [u64],
    pub(crate) radius: u64,
    pub(crate) whole: bool,
    pub(crate) interrupt: &'a Interrupt,
}

impl<'a> View<'a> {
    /// The network as configured.
    pub fn network(&self) -> &'a Network {
        self.network
    }

    /// How much of the first resource a pool has free right now.
    #[inline]
    pub fn free(&self, pool: PoolId) -> Resource {
        self.free[pool.index()]
    }

    /// Like [`free`](Self::free), for the resource with this number; see [`Network::resources`].
    #[inline]
    pub fn free_of(&self, pool: PoolId, resource: usize) -> Resource {
        resource.checked_sub(1).map_or(self.free(pool), |other| self.other_free(pool)[other])
    }

    /// Whether a function may run in a pool, whatever is free there.
    #[inline]
    pub fn may_host(&self, function: &Function, pool: PoolId) -> bool {
        self.names.may_host(function, pool)
    }

    /// The reverse of an edge, if the two share a bandwidth that cannot carry this request twice. A
    /// route may then use only one of them.
    #[inline]
    pub fn excludes(&self, edge: EdgeId) -> Option<EdgeId> {
        let other = self.network.shares_bandwidth_with(edge)?;
        (self.free_bandwidth[edge.index()] < 2 * self.bandwidth_demand).then_some(other)
    }

    /// Whether this request may use an edge, which needs enough free bandwidth.
    #[inline]
    pub fn is_open(&self, edge: EdgeId) -> bool {
        self.free_bandwidth.get(edge.index()).is_none_or(|&free| free >= self.bandwidth_demand)
            && !self.is_closed_to_all(edge)
    }

    /// The bandwidth that an edge has free right now, or `None` if it has no limit.
    #[inline]
    pub fn free_bandwidth(&self, edge: EdgeId) -> Option<Bandwidth> {
        self.network.bandwidth(edge).map(|_| Bandwidth(self.free_bandwidth[edge.index()].into()))
    }

    /// The pools that were taken from or given back to since the last request arrived. One may be
    /// listed more than once.
    pub fn changed_pools(&self) -> &'a [PoolId] {
        self.changed_pools
    }

    /// The same for the edges whose free bandwidth has changed.
    pub fn changed_edges(&self) -> &'a [EdgeId] {
        self.changed_edges
    }

    /// Whether the scenario has `allocation: whole`, so that no function may be split between pools.
    pub fn keeps_functions_whole(&self) -> bool {
        self.whole
    }

    /// The name of a request's class.
    pub fn class_name(&self, request: &Request) -> &'a str {
        &self.names.classes[request.class]
    }

    /// The name of a function in a request's chain.
    pub fn function_name(&self, function: &Function) -> &'a str {
        &self.names.functions[function.name]
    }

    /// The least cost from a node to the request's target, closed edges included, or `None` if
    /// that is more than an admissible route can cost.
    #[inline]
    pub fn distance_to_target(&self, node: NodeId) -> Option<Cost> {
        let distance = self.to_target[node.index()];
        (distance <= self.radius).then_some(Cost(distance.into()))
    }

    #[inline]
    pub(crate) fn new(residual: &'a Residual, context: ViewContext<'a>) -> Self {
        let ViewContext {
            run,
            network,
            names,
            tariffs,
            bandwidth_demand,
            to_target,
            radius,
            whole,
            interrupt,
        } = context;
        Self {
            run,
            network,
            names,
            tariffs,
            free: &residual.first,
            other_free: &residual.other,
            free_bandwidth: &residual.bandwidth,
            closed: &residual.closed,
            bandwidth_demand,
            changed_pools: &residual.changed_pools,
            changed_edges: &residual.changed_edges,
            to_target,
            radius,
            whole,
            interrupt,
        }
    }

    #[inline]
    pub(crate) fn is_closed_to_all(&self, edge: EdgeId) -> bool {
        self.closed.get(edge.index()) == Some(&true)
    }

    /// Whether any edge may be closed to this request.
    #[inline]
    pub(crate) fn restricts_edges(&self) -> bool {
        self.limits_bandwidth() || !self.closed.is_empty()
    }

    #[inline]
    pub(crate) fn other_free(&self, pool: PoolId) -> &'a [Resource] {
        &self.other_free[self.network.other_range(pool)]
    }

    /// What a function would take of a pool, or none if it may not run there. Every placement asks
    /// this, so it alone decides how a need depends on the pool.
    #[inline]
    pub(crate) fn needs_in(&self, function: &Function, pool: PoolId) -> Option<Amounts> {
        self.may_host(function, pool).then(|| function.needs())
    }

    /// Whether the request needs bandwidth, and any link has a limit on it.
    #[inline]
    pub(crate) fn limits_bandwidth(&self) -> bool {
        self.bandwidth_demand > 0 && !self.free_bandwidth.is_empty()
    }

    /// What a route uses up by following an edge. Two edges that exclude each other have the same.
    #[inline]
    pub(crate) fn use_of(&self, edge: EdgeId) -> EdgeId {
        self.excludes(edge).map_or(edge, |reverse| reverse.min(edge))
    }

    /// Whether a pool has anything free, of any resource.
    #[inline(always)]
    pub(crate) fn has_anything(&self, pool: PoolId) -> bool {
        self.free(pool).0 > 0 || (!self.other_free.is_empty() && self.has_any_other(pool))
    }

    #[inline(never)]
    fn has_any_other(&self, pool: PoolId) -> bool {
        self.other_free(pool).iter().any(|free| free.0 > 0)
    }

    /// The same request on the idle network's pools.
    pub(crate) fn with_idle_pools(&self) -> Self {
        Self {
            free: self.network.capacities(),
            other_free: self.network.other_capacities(),
            ..*self
        }
    }

    /// What a pool has free, in fixed-point units, but no more than `demand`.
    #[inline]
    pub(crate) fn usable(&self, pool: PoolId, demand: u64) -> u64 {
        self.free(pool).0.min(demand.into()) as u64
    }
}
