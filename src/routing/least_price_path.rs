//! The least-price path: a heuristic for a route whose bandwidth has a low price.
//!
//! A depth-first search that is cut short varies only the end of its route, and so would never
//! avoid an expensive link near the source. This is Dijkstra's algorithm on the prices, over the
//! edges from which the target can still be reached within the bound. It keeps one route to each
//! node, so under a tight bound it may miss the cheapest, or find none.

use super::Found;
use super::dijkstra::Dijkstra;
use crate::model::{EdgeId, Network, Request, RouteCheck, View};

pub(crate) struct LeastPricePath {
    /// The key is (price, cost + distance to the target). Prices are never negative, so their bits
    /// are in the same order as they are.
    search: Dijkstra<(u64, u64), EdgeId>,
    route: Vec<EdgeId>,
    check: RouteCheck,
}

impl LeastPricePath {
    pub(crate) fn new(network: &Network) -> Self {
        Self { search: Dijkstra::new(network), route: Vec::new(), check: RouteCheck::new(network) }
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
        self.search.clear();
        if distance <= bound && !request.is_delayed_too_long() {
            self.search.relax(request.source, (0, distance), EdgeId::default());
        }
        while let (node, (price, least), _) = self.search.settle()?
            && node != request.target
        {
            let cost = least - view.to_target[node.index()];
            for edge in network.edges_from(node) {
                let least = (cost + edge.cost).saturating_add(view.to_target[edge.head.index()]);
                if least <= bound && view.is_open(edge.id) && !self.search.is_settled(edge.head) {
                    let price = f64::from_bits(price) + price_of(edge.id);
                    self.search.relax(edge.head, (price.to_bits(), least), edge.id);
                }
            }
        }
        self.route.clear();
        self.route.extend(self.search.backwards(request.source, request.target, network));
        self.route.reverse();
        self.check.follow(network, request, &self.route).ok()?;
        Some(Found { edges: &self.route, pools: &self.check.pools })
    }
}
