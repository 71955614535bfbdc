//! The cheapest-insertion heuristic: a walk that stops at chosen pools, with a least-cost path from
//! each stop to the next.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::Distances;
use crate::model::{Direction, EdgeId, Network, NodeId, PoolId, Request, TimestampedSet};

/// The distances of this many nodes take 16 MiB.
pub(super) const MOST_NODES: usize = 1024;
/// Beyond every bound, yet a few such distances can be added.
const FAR: u64 = u64::MAX / 4;

/// One way of touching a pool: by standing at a node, or by following an edge.
#[derive(Clone, Copy, Default)]
struct Touch {
    cost: u64,
    enter: NodeId,
    leave: NodeId,
    pool: PoolId,
    edge: Option<EdgeId>,
}

impl Touch {
    fn at(node: NodeId, pool: PoolId) -> Self {
        Self { enter: node, leave: node, pool, ..Self::default() }
    }
}

/// A pool within the request's reach.
#[derive(Clone)]
pub(crate) struct ReachablePool {
    pub(crate) pool: PoolId,
    /// The ways of touching it within the bound, as a range of `CheapestInsertion::in_reach`.
    touches: Range<u32>,
}

/// What is needed to undo an insertion.
pub(super) struct Insertion {
    position: usize,
    cost_before: u64,
}

/// The least costs from each node, or to it, in rows.
struct DistanceMatrix {
    nodes: usize,
    costs: Vec<u64>,
}

impl DistanceMatrix {
    fn new(network: &Network, direction: Direction) -> Self {
        let (mut rows, mut costs) = (Distances::new(network, direction), Vec::new());
        for node in network.nodes() {
            costs.extend(rows.within(network, node, FAR).iter().map(|&cost| cost.min(FAR)));
        }
        Self { nodes: network.nodes().len(), costs }
    }

    #[inline(always)]
    fn row(&self, node: NodeId) -> &[u64] {
        &self.costs[node.index() * self.nodes..][..self.nodes]
    }
}

pub(super) struct CheapestInsertion {
    from: DistanceMatrix,
    to: DistanceMatrix,
    /// In order of pool.
    touches: Vec<Touch>,
    /// The touches possible within the bound: their positions in `touches`, then their copies.
    reachable_positions: Vec<u32>,
    in_reach: Vec<Touch>,
    /// The source, the stops at pools in order, and the target.
    stops: Vec<Touch>,
    cost: u64,
    bound: u64,
    used: TimestampedSet,
}

impl CheapestInsertion {
    pub(super) fn new(network: &Network) -> Self {
        let mut touches = Vec::new();
        for node in network.nodes() {
            touches.extend(network.pools_at(node).iter().map(|&pool| Touch::at(node, pool)));
        }
        for edge in network.edges() {
            let (cost, enter, leave) = (edge.cost, edge.tail, edge.head);
            let own = edge.pools().iter().find(|pool| !network.pools_at(leave).contains(pool));
            touches.extend(own.map(|&pool| Touch {
                cost,
                enter,
                leave,
                pool,
                edge: Some(edge.id),
            }));
        }
        touches.sort_by_key(|touch| touch.pool);
        Self {
            from: DistanceMatrix::new(network, Direction::Forward),
            to: DistanceMatrix::new(network, Direction::Backward),
            reachable_positions: vec![0; touches.len()],
            in_reach: Vec::new(),
            touches,
            stops: Vec::new(),
            cost: 0,
            bound: 0,
            used: TimestampedSet::new(network.edges().len()),
        }
    }

    /// Starts a walk with no stop at a pool, and lists the pools that a walk within the bound can
    /// touch.
    #[inline]
    pub(super) fn start(&mut self, request: &Request, pools: &mut Vec<ReachablePool>) {
        let (from, to) = (self.from.row(request.source), self.to.row(request.target));
        self.stops.clear();
        self.stops.extend([request.source, request.target].map(|end| Touch::at(end, PoolId(0))));
        let bound = request.max_cost.0 as u64;
        (self.cost, self.bound) = (from[request.target.index()], bound);
        // Most are out of reach, so they are filtered without a branch.
        let (reachable_positions, mut count) = (&mut self.reachable_positions[..], 0);
        for (position, touch) in (0..).zip(&self.touches) {
            reachable_positions[count] = position;
            count += usize::from(touch.cost_between(from, to) <= bound);
        }
        self.in_reach.clear();
        self.in_reach
            .extend(reachable_positions[..count].iter().map(|&at| self.touches[at as usize]));
        pools.clear();
        let mut start = 0;
        for ways in self.in_reach.chunk_by(|a, b| a.pool == b.pool) {
            pools.push(ReachablePool {
                pool: ways[0].pool,
                touches: start..start + ways.len() as u32,
            });
            start += ways.len() as u32;
        }
    }

    /// Adds a stop where it lengthens the walk least, if the bound allows that.
    #[inline(always)]
    pub(super) fn insert(&mut self, stop: &ReachablePool) -> Option<Insertion> {
        let touches = &self.in_reach[stop.touches.start as usize..stop.touches.end as usize];
        let (mut least, mut best) = (self.bound + 1, (0, 0));
        for (leg, ends) in self.stops.windows(2).enumerate() {
            let (from, to) = (self.from.row(ends[0].leave), self.to.row(ends[1].enter));
            let rest = self.cost - from[ends[1].enter.index()];
            for (way, touch) in touches.iter().enumerate() {
                let cost = rest + touch.cost_between(from, to);
                (least, best) =
                    (least.min(cost), select_unpredictable(cost < least, (leg + 1, way), best));
            }
        }
        let (position, way) = (least <= self.bound).then_some(best)?;
        self.stops.push(touches[way]);
        for at in (position..self.stops.len() - 1).rev() {
            self.stops.swap(at, at + 1);
        }
        Some(Insertion { position, cost_before: std::mem::replace(&mut self.cost, least) })
    }

    /// Undoes an insertion. Insertions must be undone in reverse order.
    #[inline(always)]
    pub(super) fn remove(&mut self, insertion: Insertion) {
        for at in insertion.position..self.stops.len() - 1 {
            self.stops.swap(at, at + 1);
        }
        self.stops.pop();
        self.cost = insertion.cost_before;
    }

    /// Lists the walk's edges. Returns false if it would repeat one, and so is no route.
    pub(super) fn trace(&mut self, network: &Network, route: &mut Vec<EdgeId>) -> bool {
        route.clear();
        self.used.clear();
        for ends in self.stops.windows(2) {
            let (mut node, stop, left) = (ends[0].leave, ends[1], self.to.row(ends[1].enter));
            while node != stop.enter {
                let next = network.edges_from(node).iter().find(|edge| {
                    edge.cost + left[edge.head.index()] == left[node.index()]
                        && self.used.insert(edge.id.index())
                });
                let Some(edge) = next else { return false };
                route.push(edge.id);
                node = edge.head;
            }
            if stop.edge.is_some_and(|edge| !self.used.insert(edge.index())) {
                return false;
            }
            route.extend(stop.edge);
        }
        true
    }
}

impl Touch {
    /// The cost of a walk through it, given the costs from the walk's start and to its end.
    #[inline(always)]
    fn cost_between(&self, from: &[u64], to: &[u64]) -> u64 {
        from[self.enter.index()] + self.cost + to[self.leave.index()]
    }
}
