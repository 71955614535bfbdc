//! A route that grows leg by leg, and Dijkstra's search for the legs that could come next.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Budget;
use crate::model::{EdgeId, Network, NodeId, PoolId, Request, Site, TimestampedSet, View};

/// A way on from the end of the route. The least in this order is the best.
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

/// The best leg so far to each node, or to each pool.
struct BestLegs {
    reached: TimestampedSet,
    legs: Vec<Leg>,
}

impl BestLegs {
    fn new(size: usize) -> Self {
        Self { reached: TimestampedSet::new(size), legs: vec![Leg::default(); size] }
    }

    /// Keeps the leg if it is the best so far, and returns the one that was.
    #[inline]
    fn offer(&mut self, index: usize, leg: Leg) -> Option<Leg> {
        let old = (!self.reached.insert(index)).then(|| self.legs[index]);
        self.legs[index] = old.map_or(leg, |old| old.min(leg));
        old
    }
}

pub(crate) struct Legs {
    pub(crate) route: Vec<EdgeId>,
    end: NodeId,
    /// What the rest of the route may cost.
    left: u64,
    /// The [`View::use_of`] each edge of the route.
    used: TimestampedSet,
    touched: TimestampedSet,
    touch_order: Vec<PoolId>,
    has_domain_pools: bool,
    nodes: BestLegs,
    pools: BestLegs,
    /// The pools that the last search reached.
    found: Vec<PoolId>,
    open: BinaryHeap<Reverse<(u64, u32, NodeId)>>,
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
            nodes: BestLegs::new(network.nodes().len()),
            pools: BestLegs::new(pools),
            found: Vec::new(),
            open: BinaryHeap::new(),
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
        let legs = self.found.iter().map(|&pool| (pool, self.pools.legs[pool.index()]));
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
        self.nodes.reached.clear();
        self.pools.reached.clear();
        self.found.clear();
        self.open.clear();
        self.nodes.offer(self.end.index(), Leg::default());
        self.open.push(Reverse((0, 0, self.end)));
        // A node that is out of bound matters only if it lies on the way to a domain's nearest touch.
        let goes_out_of_bound = goal == Goal::Pools && self.has_domain_pools;
        // The dearest leg in bound so far. Nothing beyond it can give another, or come before one.
        let mut horizon = 0;
        while let Some(Reverse((cost, hops, node))) = self.open.pop()
            && cost <= horizon
            && !(goal == Goal::Target && node == request.target)
        {
            let best = self.nodes.legs[node.index()];
            if (cost, hops) != (best.cost, best.hops) {
                continue;
            }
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
                for &pool in edge.pools() {
                    if !self.touched.contains(pool.index())
                        && self.pools.offer(pool.index(), leg).is_none()
                    {
                        self.found.push(pool);
                    }
                }
                if is_in_bound {
                    horizon = horizon.max(cost);
                } else if !goes_out_of_bound {
                    continue;
                }
                let old = self.nodes.offer(edge.head.index(), leg);
                if old.is_none_or(|old| (cost, leg.hops) < (old.cost, old.hops)) {
                    self.open.push(Reverse((cost, leg.hops, edge.head)));
                }
            }
        }
        Some(())
    }

    /// Adds a leg of the last search to the route.
    pub(crate) fn follow(&mut self, mut leg: Leg, view: &View<'_>) {
        let start = self.route.len();
        self.left -= leg.cost;
        while leg.hops > 0 {
            self.route.push(leg.last_edge);
            leg = self.nodes.legs[view.network.edge(leg.last_edge).tail.index()];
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
        let target = request.target.index();
        self.nodes.reached.contains(target).then(|| self.follow(self.nodes.legs[target], view))
    }

    fn touch(&mut self, pools: &[PoolId]) {
        self.touch_order.extend(pools.iter().filter(|pool| self.touched.insert(pool.index())));
    }
}
