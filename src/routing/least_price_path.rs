//! A route whose bandwidth costs little.
//!
//! A depth-first search that is cut short varies only the end of its route, and so would never
//! avoid a dear link near the source. This is Dijkstra's algorithm on the prices, over the edges
//! from which the target can still be reached within the bound. It keeps one route to each node, so
//! under a tight bound it may miss the cheapest, or find none.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Found;
use crate::model::{EdgeId, Network, NodeId, Request, RouteCheck, TimestampedSet, View};

/// The price, the least cost to the target, the node and the edge that led there. Prices are never
/// negative, so their bits are in the same order as they are.
type Label = (u64, u64, NodeId, EdgeId);

pub(crate) struct LeastPricePath {
    open: BinaryHeap<Reverse<Label>>,
    settled: TimestampedSet,
    /// By settled node: the last edge of its route.
    reached_by: Vec<EdgeId>,
    route: Vec<EdgeId>,
    check: RouteCheck,
}

impl LeastPricePath {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            open: BinaryHeap::new(),
            settled: TimestampedSet::new(network.nodes().len()),
            reached_by: vec![EdgeId::default(); network.nodes().len()],
            route: Vec::new(),
            check: RouteCheck::new(network),
        }
    }

    /// A route within the bound that is open in `view`. Its pools may have too little.
    pub(crate) fn find(
        &mut self,
        request: &Request,
        view: &View<'_>,
        mut price_of: impl FnMut(EdgeId) -> f64,
    ) -> Option<Found<'_>> {
        let (network, bound) = (view.network, request.max_cost.0 as u64);
        let distance = view.to_target[request.source.index()];
        self.open.clear();
        self.settled.clear();
        if distance <= bound && !request.is_delayed_too_long() {
            self.open.push(Reverse((0, distance, request.source, EdgeId::default())));
        }
        while !self.settled.contains(request.target.index()) {
            let Reverse((price, least, node, last)) = self.open.pop()?;
            if !self.settled.insert(node.index()) {
                continue;
            }
            self.reached_by[node.index()] = last;
            let cost = least - view.to_target[node.index()];
            for edge in network.edges_from(node) {
                let least = (cost + edge.cost).saturating_add(view.to_target[edge.head.index()]);
                if least <= bound
                    && view.is_open(edge.id)
                    && !self.settled.contains(edge.head.index())
                {
                    let price = f64::from_bits(price) + price_of(edge.id);
                    self.open.push(Reverse((price.to_bits(), least, edge.head, edge.id)));
                }
            }
        }
        self.route.clear();
        let mut node = request.target;
        while node != request.source {
            let edge = network.edge(self.reached_by[node.index()]);
            self.route.push(edge.id);
            node = edge.tail;
        }
        self.route.reverse();
        self.check.follow(network, request, &self.route).ok()?;
        Some(Found { edges: &self.route, pools: &self.check.pools })
    }
}
