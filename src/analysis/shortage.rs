//! Finds the pools and links that were too full for a request, or that the idle network rejects it
//! too.

use std::cmp::Reverse;

use crate::model::{EdgeId, Network, PoolId, Request, Resource, View};
use crate::routing::{Bound, Budget, Need, Next, Solver, is_closed, scarcest_resource};

/// The steps spent looking for a nearer miss after the first one is found.
const STEPS_FOR_NEARER_MISS: u64 = 300;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// No route is feasible even on the idle network.
    Never,
    Shortage,
    /// The budget ran out first.
    Unknown,
}

/// Finds a request's nearest miss: of the routes that more free capacity would make feasible, the
/// one that lacks least.
pub(crate) struct Shortage {
    search: Solver,
    idle_bandwidth: Vec<u64>,
    route: Vec<EdgeId>,
    touched: Vec<PoolId>,
    /// The pools at fault, each with its scarcest resource.
    pub(crate) pools: Vec<(PoolId, usize)>,
    pub(crate) edges: Vec<EdgeId>,
    /// The steps that the last request took.
    pub(crate) steps: u64,
}

impl Shortage {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            search: Solver::new(network, Bound::Auto),
            idle_bandwidth: network.full_bandwidths().collect(),
            route: Vec::new(),
            touched: Vec::new(),
            pools: Vec::new(),
            edges: Vec::new(),
            steps: 0,
        }
    }

    /// Pools are at fault if emptying them alone would admit the request, and links likewise.
    /// If only both together would, both are.
    pub(crate) fn examine(&mut self, request: &Request, view: &View<'_>, steps: u64) -> Cause {
        self.pools.clear();
        self.edges.clear();
        self.steps = 0;
        let mut cause = self.nearest_miss([true, false], request, view, steps);
        if cause == Cause::Shortage {
            self.blame_pools(request, view);
        }
        if !view.limits_bandwidth() {
            return cause;
        }
        let pools_would_do = cause == Cause::Shortage;
        cause = self.nearest_miss([false, true], request, view, steps);
        if cause != Cause::Shortage && !pools_would_do {
            cause = self.nearest_miss([true, true], request, view, steps);
            if cause == Cause::Shortage {
                self.blame_pools(request, view);
            }
        }
        if cause == Cause::Shortage {
            self.edges
                .extend(self.route.iter().filter(|&&edge| is_closed(edge, &self.route, view)));
        }
        // Nothing was short: the policy missed a route that needs no pool, so its links get the
        // blame.
        if cause == Cause::Shortage && self.edges.is_empty() && self.pools.is_empty() {
            self.edges
                .extend(self.route.iter().filter(|&&edge| view.network.bandwidth(edge).is_some()));
        }
        if pools_would_do { Cause::Shortage } else { cause }
    }

    /// Searches as if the pools, the links or both were idle. Routes are ranked by the real state:
    /// fewest closed edges, then most demand placed, then most free capacity.
    fn nearest_miss(
        &mut self,
        [idle_pools, idle_links]: [bool; 2],
        request: &Request,
        view: &View<'_>,
        steps: u64,
    ) -> Cause {
        let supposed = if idle_pools { view.with_idle_pools() } else { *view };
        let supposed = if idle_links {
            View { free_bandwidth: &self.idle_bandwidth, ..supposed }
        } else {
            supposed
        };
        let (need, mut budget, mut best) =
            (Need::new(request, view.whole), Budget::new(steps, view), None);
        self.search.explore(request, &supposed, &mut budget, |route| {
            let closed = route
                .edges
                .iter()
                .filter(|&&edge| idle_links && is_closed(edge, route.edges, view));
            let free: Resource = route.pools.iter().map(|&pool| view.free(pool)).sum();
            let rank = Some((Reverse(closed.count()), need.after_all(route.pools, view), free));
            if rank > best {
                best = rank;
                route.edges.clone_into(&mut self.route);
                route.pools.clone_into(&mut self.touched);
            }
            Next::Any(STEPS_FOR_NEARER_MISS)
        });
        self.steps += budget.spent();
        match best {
            Some(_) => Cause::Shortage,
            None if budget.is_spent() => Cause::Unknown,
            None => Cause::Never,
        }
    }

    /// Blames the route's pools that would give more if idle, or else all that could give anything.
    fn blame_pools(&mut self, request: &Request, view: &View<'_>) {
        let (need, idle) = (Need::new(request, view.whole), view.with_idle_pools());
        let is_short = |pool| need.most_from(pool, view) < need.most_from(pool, &idle);
        let any_is_short = self.touched.iter().any(|&pool| is_short(pool));
        let is_blamed = |&&pool: &&PoolId| {
            if any_is_short { is_short(pool) } else { need.most_from(pool, &idle) > 0 }
        };
        let blamed = self.touched.iter().filter(is_blamed);
        self.pools.extend(blamed.map(|&pool| (pool, scarcest_resource(pool, request, view))));
    }
}
