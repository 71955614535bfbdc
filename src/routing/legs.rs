//! Greedy route construction by Dijkstra's algorithm. The route grows by *legs*: least-cost paths
//! from its end to a pool or to the target.

use super::Budget;
use super::dijkstra::Dijkstra;
use crate::model::{EdgeId, Network, NodeId, PoolId, Request, Site, TimestampedSet, View};

/// A path that extends the route. The least in this order is the best.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Leg {
    pub(crate) cost: u64,
    hops: u32,
    last_edge: EdgeId,
    /// Whether the target stays within the bound from its end.
    is_in_bound: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Pools,
    Target,
}

pub(crate) struct Legs {
    pub(crate) route: Vec<EdgeId>,
    end: NodeId,
    /// What the rest of the route may cost.
    left: u64,
    /// The route's edges, indexed by [`View::use_of`].
    used: TimestampedSet,
    touched: TimestampedSet,
    touch_order: Vec<PoolId>,
    has_domain_pools: bool,
    /// The key is (cost, hops).
    search: Dijkstra<(u64, u32), EdgeId>,
    /// The pools that the last search reached, as a list and as a set, and the best leg to each.
    found: Vec<PoolId>,
    is_found: TimestampedSet,
    to_pool: Vec<Leg>,
}

impl Legs {
    pub(crate) fn new(network: &Network) -> Self {
        let pools = network.pools().len();
        Self {
            route: Vec::new(),
            end: NodeId(0),
            left: 0,
            used: TimestampedSet::new(network.edges().len()),
            touched: TimestampedSet::new(pools),
            touch_order: Vec::new(),
            has_domain_pools: network
                .pools()
                .any(|pool| matches!(network.site(pool), Site::Domain(_))),
            search: Dijkstra::new(network),
            found: Vec::new(),
            is_found: TimestampedSet::new(pools),
            to_pool: vec![Leg::default(); pools],
        }
    }

    pub(crate) fn start(&mut self, request: &Request, view: &View<'_>) {
        (self.end, self.left) = (request.source, request.max_cost.0 as u64);
        self.route.clear();
        self.used.clear();
        self.touched.clear();
        self.touch_order.clear();
        self.touch(view.network.pools_at(request.source));
    }

    /// The pools that the route touches after this one, or all of them. The source, or one edge,
    /// can touch several.
    pub(crate) fn pools_after(&self, pool: Option<PoolId>) -> &[PoolId] {
        let position = self.touch_order.iter().rposition(|&touched| Some(touched) == pool);
        &self.touch_order[position.map_or(0, |position| position + 1)..]
    }

    /// After a search for pools: each new one whose nearest touch keeps the target within the bound.
    pub(crate) fn to_pools(&self) -> impl Iterator<Item = (PoolId, Leg)> {
        let legs = self.found.iter().map(|&pool| (pool, self.to_pool[pool.index()]));
        legs.filter(|(_, leg)| leg.is_in_bound)
    }

    /// Finds the best legs over the open edges that the route may still use. Returns none if the
    /// budget runs out.
    pub(crate) fn search(
        &mut self,
        goal: Goal,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        self.search.clear();
        self.is_found.clear();
        self.found.clear();
        self.search.relax(self.end, (0, 0), EdgeId(0));
        // A node that is out of bound matters only if it lies on the way to a domain's nearest touch.
        let goes_out_of_bound = goal == Goal::Pools && self.has_domain_pools;
        // The greatest cost of a leg in bound so far. Nothing beyond it can give another, or come
        // before one.
        let mut horizon = 0;
        while let Some((node, (cost, hops), _)) = self.search.settle()
            && cost <= horizon
            && !(goal == Goal::Target && node == request.target)
        {
            let edges = view.network.edges_from(node);
            budget.spend(edges.len()).then_some(())?;
            for edge in edges {
                let cost = cost + edge.cost;
                let is_in_bound =
                    cost.saturating_add(view.to_target[edge.head.index()]) <= self.left;
                if !view.is_open(edge.id) || self.used.contains(view.use_of(edge.id).index()) {
                    continue;
                }
                let leg = Leg { cost, hops: hops + 1, last_edge: edge.id, is_in_bound };
                for &pool in edge.pools().iter().filter(|pool| !self.touched.contains(pool.index()))
                {
                    let best = &mut self.to_pool[pool.index()];
                    if self.is_found.insert(pool.index()) {
                        self.found.push(pool);
                        *best = leg;
                    }
                    *best = leg.min(*best);
                }
                if is_in_bound {
                    horizon = horizon.max(cost);
                } else if !goes_out_of_bound {
                    continue;
                }
                self.search.relax(edge.head, (cost, leg.hops), edge.id);
            }
        }
        Some(())
    }

    /// Adds a leg of the last search to the route.
    pub(crate) fn follow(&mut self, leg: Leg, view: &View<'_>) {
        let start = self.route.len();
        self.left -= leg.cost;
        if leg.hops > 0 {
            self.route.push(leg.last_edge);
            let tail = view.network.edge(leg.last_edge).tail;
            self.route.extend(self.search.backwards(self.end, tail, view.network));
        }
        self.route[start..].reverse();
        for position in start..self.route.len() {
            let edge = view.network.edge(self.route[position]);
            self.used.insert(view.use_of(edge.id).index());
            self.touch(edge.pools());
            self.end = edge.head;
        }
    }

    /// Adds the leg to the target, if there is one within the bound.
    pub(crate) fn finish(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<()> {
        self.search(Goal::Target, request, view, budget)?;
        let ((cost, hops), last_edge) = self.search.best(request.target)?;
        self.follow(Leg { cost, hops, last_edge, is_in_bound: true }, view);
        Some(())
    }

    fn touch(&mut self, pools: &[PoolId]) {
        self.touch_order.extend(pools.iter().filter(|pool| self.touched.insert(pool.index())));
    }
}
