//! Dijkstra's algorithm, or A* if the keys include a consistent lower bound.
//!
//! The caller follows the edges, and so chooses the direction, the weights and when to stop.
//! Searches here run millions of times, so unlike a library's it allocates nothing once it is warm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{EdgeId, Network, NodeId, TimestampedSet};

/// Nodes are settled in order of (`K`, number). Each keeps the least (`K`, `L`) that it is offered,
/// where `L` is whatever else the caller needs to know of a path.
pub(crate) struct Dijkstra<K, L = ()> {
    best: Vec<(K, L)>,
    reached: TimestampedSet,
    settled: TimestampedSet,
    open: BinaryHeap<Reverse<(K, NodeId)>>,
}

impl<K: Ord + Copy + Default, L: Ord + Copy + Default> Dijkstra<K, L> {
    pub(crate) fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        Self {
            best: vec![Default::default(); nodes],
            reached: TimestampedSet::new(nodes),
            settled: TimestampedSet::new(nodes),
            open: BinaryHeap::new(),
        }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.reached.clear();
        self.settled.clear();
        self.open.clear();
    }

    /// Keeps every path of this search away from a node.
    #[inline]
    pub(crate) fn exclude(&mut self, node: NodeId) {
        self.settled.insert(node.index());
    }

    #[inline]
    pub(crate) fn is_settled(&self, node: NodeId) -> bool {
        self.settled.contains(node.index())
    }

    #[inline(always)]
    pub(crate) fn relax(&mut self, node: NodeId, key: K, label: L) {
        if self.is_settled(node) {
            return;
        }
        let (is_new, best) = (self.reached.insert(node.index()), &mut self.best[node.index()]);
        if is_new || key < best.0 {
            *best = (key, label);
            self.open.push(Reverse((key, node)));
        } else if key == best.0 {
            best.1 = label.min(best.1);
        }
    }

    /// The next node whose path is final.
    #[inline(always)]
    pub(crate) fn settle(&mut self) -> Option<(NodeId, K, L)> {
        loop {
            let Reverse((key, node)) = self.open.pop()?;
            if self.settled.insert(node.index()) {
                return Some((node, key, self.best[node.index()].1));
            }
        }
    }

    /// The best path to a node so far.
    #[inline]
    pub(crate) fn best(&self, node: NodeId) -> Option<(K, L)> {
        self.reached.contains(node.index()).then(|| self.best[node.index()])
    }
}

impl<K: Ord + Copy + Default> Dijkstra<K, EdgeId> {
    /// The edges of the best path from `start` to a node that was reached, last first.
    #[inline]
    pub(crate) fn backwards(
        &self,
        start: NodeId,
        mut node: NodeId,
        network: &Network,
    ) -> impl Iterator<Item = EdgeId> {
        std::iter::from_fn(move || {
            let edge = (node != start).then(|| self.best[node.index()].1)?;
            node = network.edge(edge).tail;
            Some(edge)
        })
    }
}
