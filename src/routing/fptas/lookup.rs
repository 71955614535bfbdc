//! Reading the answer of FPTAS-SLP off the cached routes, without a search.
//!
//! An answer is a route that reaches level T within the limit on scaled cost. So if the cache
//! covers all that can be within the limit and has no such route, there is no answer.
//!
//! Otherwise take the best such route, by the order of step 3. A state keeps the best route that
//! it is offered, and only routes are offered. So if no prefix of that route has a better *rival*,
//! a route to the same node with the same level, then each prefix is kept in turn and the route is
//! the answer. A better rival may itself have lost a state on its way, and only the search can tell.
//!
//! The rounding error is bounded, so nearly all routes are ruled out without scaling them.

use super::Tau;
use super::scaled::Scaled;
use crate::model::{Edge, EdgeId, Network, NodeId, PoolId, Request, TimestampedSet, View};
use crate::routing::frontier::Weights;
use crate::routing::source_cache::{RouteId, Routes, Row};

/// What step 3 compares: (scaled cost, hops, last edge, previous level).
type Rank = (u64, u32, Option<EdgeId>, u64);

/// What the cached routes say about a request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SourceLookup {
    /// The answer is [`CacheLookup::route`].
    Route,
    NoRoute,
    /// A route that is not cached may matter.
    Beyond,
    /// The best route has a better rival, so the answer depends on the course of the search.
    Contested,
}

/// The buffers that last from one request to the next.
pub(super) struct CacheLookup {
    pub(super) route: Vec<EdgeId>,
    /// The edges of some route, last first.
    backwards: Vec<EdgeId>,
    pools: TimestampedSet,
}

impl CacheLookup {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            route: Vec::new(),
            backwards: Vec::new(),
            pools: TimestampedSet::new(network.pools().len()),
        }
    }

    #[inline(always)]
    pub(super) fn look_up(
        &mut self,
        routes: Routes<'_>,
        tau: &Tau,
        request: &Request,
        view: &View<'_>,
        scaled: &Scaled<'_>,
    ) -> SourceLookup {
        let demand = request.min_resource.0 as u64;
        // Rounding adds less than one level for each pool.
        let supply_tolerance = tau.per_unit(demand.into()).saturating_mul(routes.most_pools());
        Reader { buffers: self, routes, tau, request, view, scaled, demand, supply_tolerance }
            .answer()
    }
}

struct Reader<'a> {
    buffers: &'a mut CacheLookup,
    routes: Routes<'a>,
    tau: &'a Tau,
    request: &'a Request,
    view: &'a View<'a>,
    scaled: &'a Scaled<'a>,
    demand: u64,
    /// Routes whose supplies, up to the demand, differ by more than this have different levels.
    supply_tolerance: u64,
}

impl<'a> Reader<'a> {
    #[inline(always)]
    fn answer(&mut self) -> SourceLookup {
        let (routes, target) = (self.routes, self.request.target);
        let (mut limit, mut best) = (self.tau.cost_limit(), None::<Row<'_>>);
        let mut reach = self.scaled.reach(limit);
        let least_supply = self.demand.saturating_sub(self.supply_tolerance);
        for row in routes.to(target) {
            if row.cost > reach {
                break;
            }
            let supply = routes.supply(row);
            if supply < least_supply
                || !routes.is_open(row.id, self.view)
                || (supply < self.demand && self.trace(row.id).0 < self.tau.top())
            {
                continue;
            }
            let cost = self.retrace(row.id);
            if cost > limit {
                continue;
            }
            if let Some(best) = best.filter(|_| cost == limit) {
                if !self.precedes(row.id, best.id) {
                    continue;
                }
                self.retrace(row.id);
            }
            (best, limit, reach) = (Some(row), cost, self.scaled.reach(cost));
            std::mem::swap(&mut self.buffers.route, &mut self.buffers.backwards);
        }
        if !routes.cover(target, reach) {
            return SourceLookup::Beyond;
        }
        let Some(best) = best else { return SourceLookup::NoRoute };
        self.buffers.route.reverse();
        // A route that costs over this much more than a prefix has a greater scaled cost, since a
        // prefix gains no more by rounding than the whole.
        let margin = self.scaled.span(limit) - best.cost;
        self.check(best, margin)
    }

    /// Lists a route's edges in `backwards`, and returns its scaled cost.
    #[inline(always)]
    fn retrace(&mut self, id: RouteId) -> u64 {
        let mut cost = 0;
        self.buffers.backwards.clear();
        for (_, edge) in self.routes.backwards(id) {
            self.buffers.backwards.push(edge);
            cost += self.scaled.cost(self.view.network.edge(edge));
        }
        cost
    }

    /// Each shorter prefix of a route, longest first: its number, its cost and the edge after it.
    #[inline(always)]
    fn prefixes(&self, route: Row<'_>) -> impl Iterator<Item = (RouteId, u64, &'a Edge)> + use<'a> {
        let (network, steps) = (self.view.network, self.routes.backwards(route.id));
        let steps = steps.take_while(|&(prefix, _)| prefix != 0);
        steps.scan(route.cost, move |cost, (prefix, edge)| {
            let edge = network.edge(edge);
            *cost -= edge.cost;
            Some((prefix, *cost, edge))
        })
    }

    /// Looks for a better rival of each shorter prefix, among those that cost at most `margin` more.
    #[inline]
    fn check(&mut self, route: Row<'_>, margin: u64) -> SourceLookup {
        for (prefix, cost, next) in self.prefixes(route) {
            let reach = cost.saturating_add(margin).min(self.view.radius);
            if self.routes.is_alone(next.tail, reach) {
                continue;
            }
            if !self.routes.cover(next.tail, reach) {
                return SourceLookup::Beyond;
            }
            if self.has_better_rival(prefix, next.tail, reach) {
                return SourceLookup::Contested;
            }
        }
        SourceLookup::Route
    }

    /// Whether route `id` has a better rival among the routes to `node` that cost at most `reach`.
    #[inline(always)]
    fn has_better_rival(&mut self, id: RouteId, node: NodeId, reach: u64) -> bool {
        let (routes, demand) = (self.routes, self.demand);
        let supply = |row| routes.supply(row).min(demand);
        let Some(own) = routes.to(node).find(|row| row.id == id).map(supply) else { return true };
        routes.to(node).take_while(|row| row.cost <= reach).any(|row| {
            (supply(row).abs_diff(own) <= self.supply_tolerance) & (row.id != id)
                && self.beats(row.id, id)
        })
    }

    #[inline(never)]
    fn beats(&mut self, rival: RouteId, id: RouteId) -> bool {
        let ((rival_level, rival_rank), (level, rank)) = (self.trace(rival), self.trace(id));
        rival_level == level && rival_rank < rank && self.routes.is_open(rival, self.view)
    }

    /// The order of step 3 for two routes to one state. If they rank alike they come from one
    /// state, and their prefixes decide.
    #[inline(never)]
    fn precedes(&mut self, mut one: RouteId, mut other: RouteId) -> bool {
        while one != other {
            let order = self.trace(one).1.cmp(&self.trace(other).1);
            if order.is_ne() {
                return order.is_lt();
            }
            (one, other) = (self.routes.prefix(one), self.routes.prefix(other));
        }
        false
    }

    /// A route's level and rank, by steps 1 and 2.
    #[inline(never)]
    fn trace(&mut self, id: RouteId) -> (u64, Rank) {
        self.retrace(id);
        let (CacheLookup { pools: touched, backwards, .. }, network) =
            (&mut *self.buffers, self.view.network);
        touched.clear();
        let mut after = |level: u64, pools: &[PoolId]| {
            let fresh = pools.iter().filter(|pool| touched.insert(pool.index()));
            (level + fresh.map(|&pool| self.scaled.pool(pool)).sum::<u64>()).min(self.tau.top())
        };
        let first = if self.demand == 0 { self.tau.top() } else { 0 };
        let mut level = after(first, network.pools_at(self.request.source));
        let mut rank = Rank::default();
        for edge in backwards.iter().rev().map(|&edge| network.edge(edge)) {
            rank = (rank.0 + self.scaled.cost(edge), rank.1 + 1, Some(edge.id), level);
            level = after(level, edge.pools());
        }
        (level, rank)
    }
}
