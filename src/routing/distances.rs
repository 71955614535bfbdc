//! Shortest distances to or from one node, cached within a memory limit.
//!
//! The distance to the target is the searches' first lower bound, the *distance bound*. It does not
//! depend on what is free, so it can be cached.

mod delta_stepping;

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use self::delta_stepping::{DeltaStepping, UNREACHED};
use crate::model::{Direction, Network, NodeId};

/// With up to this many nodes, all distances from each root are kept, in at most 128 MiB.
const WHOLE_ROW_NODES: usize = 4096;
/// On a larger network only the ball within the radius asked for is searched, and the cached balls
/// hold at most this many nodes (64 MiB).
const CACHED_NODES: usize = 4 << 20;
/// Once the cache has been full, only one miss in this many replaces a ball. Where roots are drawn
/// at random, replacing one with another takes time and gains nothing.
const MISSES_PER_REPLACEMENT: u64 = 16;

/// Every node within `radius` of a root, roughly nearest first.
struct Ball {
    radius: u64,
    nodes: Box<[(NodeId, u64)]>,
}

pub(crate) struct Distances {
    search: DeltaStepping,
    /// By root: the distance of every node. A large network uses `balls` instead.
    rows: Vec<Box<[u64]>>,
    balls: FxHashMap<NodeId, Ball>,
    oldest_first: VecDeque<NodeId>,
    cached_nodes: usize,
    /// The misses since the cache was first full.
    misses: Option<u64>,
    /// The time that [`between`](Self::between) has searched for, since the engine last took it.
    pub(crate) search_time: Duration,
}

impl Distances {
    /// Distances from a root with `Forward`, and to it with `Backward`.
    pub(crate) fn new(network: &Network, direction: Direction) -> Self {
        let nodes = network.nodes().len();
        Self {
            search: DeltaStepping::new(network, direction),
            rows: vec![Box::default(); if nodes <= WHOLE_ROW_NODES { nodes } else { 0 }],
            balls: FxHashMap::default(),
            oldest_first: VecDeque::new(),
            cached_nodes: 0,
            misses: None,
            search_time: Duration::ZERO,
        }
    }

    /// Distances by node: exact up to `radius`, and some larger value for every other node. That
    /// value depends on the cache, so no decision may depend on it.
    #[inline]
    pub(crate) fn within(&mut self, network: &Network, root: NodeId, radius: u64) -> &[u64] {
        match self.rows.get(root.index()) {
            Some(row) if row.is_empty() => self.fill_row(network, root),
            Some(_) => {}
            None => self.fill_ball(network, root, radius),
        }
        self.row(root)
    }

    /// What the last call of `within` returned. That call must have been for this root.
    #[inline]
    pub(crate) fn row(&self, root: NodeId) -> &[u64] {
        self.rows.get(root.index()).map_or(self.search.row(), |row| row)
    }

    /// The distance between `root` and a node that a route joins it to.
    #[inline]
    pub(crate) fn between(&mut self, network: &Network, root: NodeId, node: NodeId) -> u64 {
        let known = self.rows.get(root.index()).and_then(|row| row.get(node.index()).copied());
        known.unwrap_or_else(|| {
            let started = Instant::now();
            let distance = self.search_between(network, root, node);
            self.search_time += started.elapsed();
            distance
        })
    }

    fn search_between(&mut self, network: &Network, root: NodeId, node: NodeId) -> u64 {
        if !self.rows.is_empty() {
            return self.within(network, root, UNREACHED)[node.index()];
        }
        let known = self.balls.get(&root).and_then(|ball| ball.nodes.iter().find(|n| n.0 == node));
        if let Some(&(_, distance)) = known {
            return distance;
        }
        self.search.settle(network, root, |row| row[node.index()]);
        self.search.row()[node.index()]
    }

    #[cold]
    fn fill_row(&mut self, network: &Network, root: NodeId) {
        self.rows[root.index()] = self.search.whole_row(network, root);
    }

    fn fill_ball(&mut self, network: &Network, root: NodeId, radius: u64) {
        if let Some(ball) = self.balls.get(&root).filter(|ball| ball.radius >= radius) {
            return self.search.restore(&ball.nodes, radius);
        }
        self.search.settle(network, root, |_| radius);
        if let Some(misses) = &mut self.misses {
            *misses += 1;
            if !misses.is_multiple_of(MISSES_PER_REPLACEMENT) {
                return;
            }
        }
        let ball = Ball { radius: self.search.radius(), nodes: self.search.settled().into() };
        self.cached_nodes += ball.nodes.len();
        match self.balls.insert(root, ball) {
            Some(smaller) => self.cached_nodes -= smaller.nodes.len(),
            None => self.oldest_first.push_back(root),
        }
        while self.cached_nodes > CACHED_NODES
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.misses = Some(0);
            self.cached_nodes -= self.balls.remove(&oldest).map_or(0, |ball| ball.nodes.len());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Cost;
    use crate::routing::fixture::Fixture;

    #[test]
    fn a_root_is_searched_once_on_a_small_network_and_on_a_large_one() {
        let network = Fixture::new().network;
        // A second search would show, since it would find other distances.
        let mut free = network.blueprint().clone();
        free.links.iter_mut().for_each(|link| link.cost = Cost::ZERO);
        let free = Network::new(free);
        for is_large in [false, true] {
            let mut distances = Distances::new(&network, Direction::Forward);
            if is_large {
                distances.rows.clear();
            }
            let [first, _] =
                [0, 5].map(|root| distances.within(&network, NodeId(root), 1 << 20).to_vec());
            assert_eq!(distances.within(&free, NodeId(0), 1 << 20), first);
        }
    }
}
