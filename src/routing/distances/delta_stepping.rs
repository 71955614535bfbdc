//! Δ-stepping: Dijkstra's algorithm with unsorted buckets in place of a heap. It can be resumed.
//!
//! A bucket is about as wide as a cheap edge, so its nodes seldom improve one another and need no
//! order. One that is improved is expanded again. This spares the mispredicted branches of a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hint::select_unpredictable;

use crate::model::{Direction, Network, NodeId};

/// The distance of a node that was not reached. Longer sums stop just below it.
pub(super) const UNREACHED: u64 = u64::MAX;
/// How many buckets, from the current one on, are kept as linked lists.
const RING: u64 = 64;
const END: u32 = u32::MAX;

/// A tentative distance of a node.
#[derive(Clone, Copy, Default)]
struct Tentative {
    distance: u64,
    node: NodeId,
    /// The offer before it in the same bucket.
    next: u32,
}

pub(super) struct DeltaStepping {
    direction: Direction,
    /// A distance's bucket is `distance >> shift`.
    shift: u32,
    /// None if `row` is empty or was restored, so that there is no search to resume.
    root: Option<NodeId>,
    row: Vec<u64>,
    /// The first `offered` of them name every node that `row` has a distance for. The rest are
    /// unused.
    offers: Vec<Tentative>,
    offered: usize,
    /// The nodes that were expanded, bucket by bucket, with their distances at the time.
    expanded: Vec<(NodeId, u64)>,
    /// Where the edges of one bucket's nodes lead, and at what distance.
    reached: Vec<(NodeId, u64)>,
    /// The first bucket that has an offer waiting, if any has.
    bucket: Option<u64>,
    /// The last offer of each bucket, by its number modulo `RING`.
    ring: [u32; RING as usize],
    /// The offers that were too far ahead for the ring.
    far: BinaryHeap<Reverse<(u64, NodeId)>>,
}

/// log₂ Δ, where Δ is the power of two that is nearest to the lowest decile of the costs above
/// zero.
fn bucket_shift(network: &Network) -> u32 {
    let sample = network.edges().iter().step_by((network.edges().len() / 256) | 1);
    let mut costs = Vec::from_iter(sample.map(|edge| edge.cost).filter(|&cost| cost > 0));
    costs.sort_unstable();
    costs.get(costs.len() / 10).map_or(0, |cost| (cost + cost / 2).ilog2())
}

#[inline(always)]
fn sum(distance: u64, cost: u64) -> u64 {
    distance.saturating_add(cost).min(UNREACHED - 1)
}

impl DeltaStepping {
    pub(super) fn new(network: &Network, direction: Direction) -> Self {
        Self {
            direction,
            shift: bucket_shift(network),
            root: None,
            row: vec![UNREACHED; network.nodes().len()],
            offers: Vec::new(),
            offered: 0,
            expanded: Vec::new(),
            reached: Vec::new(),
            bucket: None,
            ring: [END; _],
            far: BinaryHeap::new(),
        }
    }

    /// Distances by node. Those above the [`radius`](Self::radius) may be too great.
    #[inline]
    pub(super) fn row(&self) -> &[u64] {
        &self.row
    }

    /// Every node within this distance is settled.
    pub(super) fn radius(&self) -> u64 {
        self.bucket.map_or(UNREACHED, |bucket| (bucket << self.shift).saturating_sub(1))
    }

    /// The nodes within the radius with their distances, roughly nearest first.
    pub(super) fn settled(&mut self) -> &[(NodeId, u64)] {
        self.expanded.retain(|&(node, distance)| distance == self.row[node.index()]);
        &self.expanded
    }

    /// Fills the row with what an earlier search [`settled`](Self::settled), at least up to `radius`.
    pub(super) fn restore(&mut self, settled: &[(NodeId, u64)], radius: u64) {
        self.clear();
        let count = settled.partition_point(|near| near.1 >> self.shift <= radius >> self.shift);
        self.reserve(count);
        for (offer, &(node, distance)) in self.offers.iter_mut().zip(&settled[..count]) {
            (offer.node, self.row[node.index()]) = (node, distance);
        }
        self.offered = count;
    }

    /// Settles the nodes around `root` that are within a radius, which `radius_of` computes from the
    /// distances so far.
    #[inline]
    pub(super) fn settle(
        &mut self,
        network: &Network,
        root: NodeId,
        radius_of: impl Fn(&[u64]) -> u64,
    ) {
        if self.root != Some(root) {
            self.clear();
            self.reserve(1);
            self.offers[0] = Tentative { distance: 0, node: root, next: END };
            (self.root, self.row[root.index()]) = (Some(root), 0);
            (self.offered, self.bucket, self.ring[0]) = (1, Some(0), 0);
        }
        while let Some(bucket) = self.bucket
            && bucket <= radius_of(&self.row) >> self.shift
        {
            self.expand(bucket, network);
            let near = (bucket..bucket.saturating_add(RING))
                .find(|bucket| self.ring[(bucket % RING) as usize] != END);
            let far = self.far.peek().map(|Reverse((distance, _))| distance >> self.shift);
            self.bucket = near.into_iter().chain(far).min();
        }
    }

    /// The distance of every node.
    pub(super) fn whole_row(&mut self, network: &Network, root: NodeId) -> Box<[u64]> {
        self.settle(network, root, |_| UNREACHED);
        self.row.as_slice().into()
    }

    fn clear(&mut self) {
        for offer in &self.offers[..self.offered] {
            self.row[offer.node.index()] = UNREACHED;
        }
        self.expanded.clear();
        self.far.clear();
        (self.root, self.offered, self.bucket, self.ring) = (None, 0, None, [END; _]);
    }

    #[inline]
    fn reserve(&mut self, offers: usize) {
        if self.offers.len() < self.offered + offers {
            self.offers.resize(2 * (self.offered + offers), Tentative::default());
        }
    }

    /// Expands the nodes that wait in a bucket. That may put others into it.
    fn expand(&mut self, bucket: u64, network: &Network) {
        let first = self.expanded.len();
        let mut at = std::mem::replace(&mut self.ring[(bucket % RING) as usize], END);
        while let Some(&Tentative { distance, node, next }) = self.offers.get(at as usize) {
            self.take(node, distance);
            at = next;
        }
        while let Some(&Reverse((distance, node))) = self.far.peek()
            && distance >> self.shift == bucket
        {
            self.far.pop();
            self.take(node, distance);
        }
        // Reading all the edges first lets their cache misses overlap.
        self.reached.clear();
        for &(node, distance) in &self.expanded[first..] {
            let neighbours = network.neighbours(node, self.direction);
            self.reached.extend(neighbours.map(|(node, cost)| (node, sum(distance, cost))));
        }
        self.reserve(self.reached.len());
        let (row, offers, shift) = (&mut self.row[..], &mut self.offers[..], self.shift);
        let mut offered = self.offered;
        for &(node, distance) in &self.reached {
            let known = &mut row[node.index()];
            let is_better = distance < *known;
            *known = select_unpredictable(is_better, distance, *known);
            let last = &mut self.ring[((distance >> shift) % RING) as usize];
            offers[offered] = Tentative { distance, node, next: *last };
            if (distance >> shift) - bucket < RING {
                *last = select_unpredictable(is_better, offered as u32, *last);
            } else if is_better {
                self.far.push(Reverse((distance, node)));
            }
            offered += usize::from(is_better);
        }
        self.offered = offered;
    }

    /// Lists a node for expansion, unless it has had a better offer since.
    #[inline(always)]
    fn take(&mut self, node: NodeId, distance: u64) {
        let count = self.expanded.len() + usize::from(distance == self.row[node.index()]);
        self.expanded.push((node, distance));
        self.expanded.truncate(count);
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::model::blueprint::{Blueprint, Domain, Link, Node};
    use crate::model::{Cost, Resource};

    const NODES: u32 = 40;

    /// Its costs are below 2 to a power that is drawn for each link, up to `bits`.
    fn network(bits: u32, rng: &mut Xoshiro256PlusPlus) -> Network {
        let resource = Resource::ZERO;
        let node = |i| Node { name: format!("{i}"), domain: 0, resource, position: None };
        let link = |_| {
            let [from, to] = [(); 2].map(|()| rng.random_range(0..NODES));
            let most = 1 << rng.random_range(0..=bits);
            let cost = Cost(rng.random_range(0..most));
            Link { from, to, cost, resource, bandwidth: None, directed: rng.random() }
        };
        Network::new(Blueprint {
            domains: vec![Domain { name: "A".into(), resource }],
            nodes: (0..NODES).map(node).collect(),
            links: (0..70).map(link).collect(),
            ..Blueprint::default()
        })
    }

    fn bellman_ford(network: &Network, root: NodeId) -> Vec<u64> {
        let mut row = vec![UNREACHED; NODES as usize];
        row[root.index()] = 0;
        for edge in network.nodes().flat_map(|_| network.edges()) {
            let distance = row[edge.tail.index()].saturating_add(edge.cost);
            row[edge.head.index()] = row[edge.head.index()].min(distance);
        }
        row
    }

    #[test]
    fn whole_rows_are_exact() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for bits in [0, 2, 8, 20, 58].repeat(4) {
            let network = network(bits, &mut rng);
            let mut search = DeltaStepping::new(&network, Direction::Forward);
            for root in network.nodes() {
                assert_eq!(
                    *search.whole_row(&network, root),
                    bellman_ford(&network, root),
                    "{bits}"
                );
            }
        }
    }

    #[test]
    fn distances_within_the_radius_are_exact_when_settled_resumed_or_restored() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for bits in [0, 2, 8, 20, 58].repeat(40) {
            let network = network(bits, &mut rng);
            let mut search = DeltaStepping::new(&network, Direction::Forward);
            for root in network.nodes().take(4) {
                let expected = bellman_ford(&network, root);
                let assert_exact = |row: &[u64], radius: u64| {
                    let within = |&distance: &u64| Some(distance).filter(|&near| near <= radius);
                    assert!(row.iter().map(within).eq(expected.iter().map(within)), "{bits}");
                };
                let mut radii = [(); 3].map(|()| expected[rng.random_range(0..expected.len())]);
                radii.sort_unstable();
                for radius in radii {
                    search.settle(&network, root, |_| radius);
                    assert_exact(search.row(), radius.max(search.radius()));
                }
                let settled = search.settled().to_vec();
                search.restore(&settled, radii[1]);
                assert_exact(search.row(), radii[1]);
            }
        }
    }
}
