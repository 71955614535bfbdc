//! Drawing a source and a target that differ and that a route joins.

use std::sync::Arc;

use rand::RngExt;

use super::random::{Stream, Weighted, below};
use crate::model::blueprint::Pair;
use crate::model::{Direction, Network, NodeId, TimestampedSet};

#[derive(Debug)]
pub(crate) enum Endpoints {
    UniformPairs(UniformPairs),
    /// Any source, then any node within so many hops of it.
    Nearby {
        sources: Arc<[NodeId]>,
        hops: u64,
    },
    Pairs(Vec<(NodeId, NodeId)>, Weighted),
}

/// Draws uniformly from the ordered pairs of nodes that are in one connected component but in
/// different groups. A group is a node or a domain.
#[derive(Debug)]
pub(crate) struct UniformPairs {
    /// Ordered by component, then group.
    nodes: Vec<NodeId>,
    groups: Vec<Group>,
    pairs: u64,
    /// The pairs of each group, if all have as many.
    pairs_each: Option<u64>,
}

#[derive(Debug)]
struct Group {
    /// The number of pairs whose source is in an earlier group.
    before: u64,
    start: usize,
    size: usize,
    part_start: usize,
    /// The number of nodes in the group's component but outside the group.
    others: usize,
}

impl UniformPairs {
    fn new(
        mut nodes: Vec<NodeId>,
        part: impl Fn(NodeId) -> u32,
        group: impl Fn(NodeId) -> u32,
    ) -> Option<Self> {
        nodes.sort_by_key(|&node| (part(node), group(node)));
        let (mut groups, mut pairs, mut start) = (Vec::new(), 0, 0);
        for members in nodes.chunk_by(|&a, &b| part(a) == part(b)) {
            let part_start = start;
            for size in members.chunk_by(|&a, &b| group(a) == group(b)).map(<[_]>::len) {
                let others = members.len() - size;
                if others > 0 {
                    groups.push(Group { before: pairs, start, size, part_start, others });
                }
                pairs += size as u64 * others as u64;
                start += size;
            }
        }
        let each = pairs.checked_div(groups.len() as u64)?;
        let is_even = groups.iter().all(|group| group.size as u64 * group.others as u64 == each);
        Some(Self { nodes, groups, pairs, pairs_each: is_even.then_some(each) })
    }

    #[inline]
    fn draw(&self, stream: &mut Stream) -> (NodeId, NodeId) {
        let pair = stream.random_range(0..self.pairs);
        let group = &self.groups[match self.pairs_each {
            Some(each) => (pair / each) as usize,
            None => self.groups.partition_point(|group| group.before <= pair) - 1,
        }];
        let (offset, others) = (pair - group.before, group.others as u64);
        let target = group.part_start + (offset % others) as usize;
        let target = if target < group.start { target } else { target + group.size };
        (self.nodes[group.start + (offset / others) as usize], self.nodes[target])
    }
}

/// Each constructor returns `None` if the network has no such pair.
impl Endpoints {
    pub(crate) fn uniform(network: &Network) -> Option<Self> {
        let part = |node| network.reach().component(node);
        UniformPairs::new(network.nodes().collect(), part, |node| node.0).map(Self::UniformPairs)
    }

    pub(crate) fn cross_domain(network: &Network) -> Option<Self> {
        let part = |node| network.reach().component(node);
        let domain = |node: NodeId| network.blueprint().nodes[node.index()].domain;
        UniformPairs::new(network.nodes().collect(), part, domain).map(Self::UniformPairs)
    }

    /// Ignores components: aggregation can split one, and must not change the endpoints drawn.
    pub(crate) fn border(network: &Network) -> Option<Self> {
        let border = network.blueprint().border();
        let nodes = network.nodes().filter(|node| border[node.index()]).collect();
        UniformPairs::new(nodes, |_| 0, |node| node.0).map(Self::UniformPairs)
    }

    pub(crate) fn nearby(network: &Network, hops: u64) -> Option<Self> {
        let leads_on =
            |&node: &NodeId| network.edges_from(node).iter().any(|edge| edge.head != node);
        let sources: Arc<[_]> = network.nodes().filter(leads_on).collect();
        (hops > 0 && !sources.is_empty()).then_some(Self::Nearby { sources, hops })
    }

    /// A `nearby` rule with another reach, which shares this one's sources.
    pub(crate) fn with_hops(&self, hops: u64) -> Option<Self> {
        let Self::Nearby { sources, .. } = self else { return None };
        (hops > 0).then(|| Self::Nearby { sources: sources.clone(), hops })
    }

    /// Leaves out pairs that could never be drawn.
    pub(crate) fn pairs(network: &Network, pairs: &[Pair]) -> Option<Self> {
        let usable: Vec<_> = pairs.iter().filter(|pair| Self::is_usable(network, pair)).collect();
        let weights = Weighted::new(usable.iter().map(|pair| pair.weight))?;
        Some(Self::Pairs(
            usable.iter().map(|p| (NodeId(p.source), NodeId(p.target))).collect(),
            weights,
        ))
    }

    pub(crate) fn is_usable(network: &Network, pair: &Pair) -> bool {
        pair.source != pair.target
            && network.reach().joins(NodeId(pair.source), NodeId(pair.target))
    }

    #[inline]
    pub(super) fn draw(
        &self,
        network: &Network,
        stream: &mut Stream,
        neighbourhood: &mut Neighbourhood,
    ) -> (NodeId, NodeId) {
        match self {
            // At least one of the pairs is joined by a link, so this loop ends.
            Self::UniformPairs(spread) => loop {
                let (source, target) = spread.draw(stream);
                if network.reach().joins(source, target) {
                    return (source, target);
                }
            },
            Self::Nearby { sources, hops } => {
                let source = sources[below(stream, sources.len())];
                let targets = neighbourhood.within(network, source, *hops);
                (source, targets[below(stream, targets.len())])
            }
            Self::Pairs(pairs, weights) => pairs[weights.draw(stream)],
        }
    }
}

/// Buffers for a breadth-first search.
pub(super) struct Neighbourhood {
    seen: TimestampedSet,
    nodes: Vec<NodeId>,
}

impl Neighbourhood {
    pub(super) fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        Self { seen: TimestampedSet::new(nodes), nodes: vec![NodeId(0); nodes + 1] }
    }

    fn within(&mut self, network: &Network, source: NodeId, hops: u64) -> &[NodeId] {
        self.seen.clear();
        self.seen.insert(source.index());
        self.nodes[0] = source;
        let (mut ring, mut count) = (0..1, 1);
        for _ in 0..hops.min(network.nodes().len() as u64) {
            for at in ring.clone() {
                for (head, _) in network.neighbours(self.nodes[at], Direction::Forward) {
                    // Branch-free: always writing and counting only new nodes avoids
                    // mispredictions.
                    self.nodes[count] = head;
                    count += usize::from(self.seen.insert(head.index()));
                }
            }
            ring = ring.end..count;
        }
        &self.nodes[1..count]
    }
}
