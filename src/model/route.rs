//! Following a route: whether it is one, what it costs and which pools it touches.

use super::{Cost, EdgeId, Network, PoolId, Request, TimestampedSet};

/// Checks routes, and holds the cost and the pools of the last one.
#[derive(Debug)]
pub(crate) struct RouteCheck {
    pub(crate) cost: Cost,
    /// In touch order, each once.
    pub(crate) pools: Vec<PoolId>,
    used: TimestampedSet,
    touched: TimestampedSet,
}

impl RouteCheck {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            cost: Cost::ZERO,
            pools: Vec::new(),
            used: TimestampedSet::new(network.edges().len()),
            touched: TimestampedSet::new(network.pools().len()),
        }
    }

    /// Follows `route`, or says why it is not a route for this request.
    #[inline]
    pub(crate) fn follow(
        &mut self,
        network: &Network,
        request: &Request,
        route: &[EdgeId],
    ) -> Result<(), String> {
        self.used.clear();
        self.touched.clear();
        self.pools.clear();
        let mut cost = Cost::ZERO;
        let mut at = request.source;
        self.touch(network.pools_at(at));
        for id in route.iter().map(|id| id.index()) {
            let Some(edge) = network.edges().get(id) else {
                return Err(format!("there is no edge {id}"));
            };
            if edge.tail != at {
                let (tail, at) = (network.name(edge.tail), network.name(at));
                return Err(format!("edge {id} leaves `{tail}`, but the route is at `{at}`"));
            }
            if !self.used.insert(id) {
                return Err(format!("the route uses edge {id} twice"));
            }
            cost += edge.cost();
            self.touch(edge.pools());
            at = edge.head;
        }
        self.cost = cost;
        if at != request.target {
            let (at, target) = (network.name(at), network.name(request.target));
            return Err(format!("the route ends at `{at}`, not at the target `{target}`"));
        }
        Ok(())
    }

    #[inline]
    fn touch(&mut self, pools: &[PoolId]) {
        for &pool in pools {
            if self.touched.insert(pool.index()) {
                self.pools.push(pool);
            }
        }
    }
}
