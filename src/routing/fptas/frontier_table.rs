//! The [frontier bound](super::Frontier) as a whole table, for FPTAS-SLP on a small network.
//!
//! For each node and grade of missing gain it holds a detour: the least that finishing costs beyond
//! the distance bound. Bellman-Ford's algorithm fills it a row at a time. That compiles to vector
//! instructions with no branch to mispredict, and so beats growing only the part that is needed.

use super::scaled::Scaled;
use crate::model::{Direction, Network, NodeId, Request, View};
use crate::routing::frontier::{BUCKETS, GainBuckets, Weights};
use crate::routing::{Budget, Distances};

/// It is signed because every x86-64 processor can take the least of eight such at once.
type Units = i16;
/// Detours are rounded down, so that the greatest has at most this many bits.
const DETOUR_BITS: u32 = 14;

/// An edge that leaves a node.
struct Arc {
    /// Where its head's row begins, less its gain in grades. The zeros before each row then stand
    /// for missing nothing.
    onward: u32,
    detour: Units,
}

pub(crate) struct FrontierTable {
    from_source: Distances,
    /// By node. Place 0 stands for every node that the distance bound rules out, and has only zeros.
    place_of: Vec<u32>,
    /// Each place's node, and where its steps end.
    places: Vec<(NodeId, usize)>,
    steps: Vec<Arc>,
    table: Vec<Units>,
    buckets: GainBuckets,
    /// The bits that rounding drops.
    shift: u32,
}

#[inline(always)]
fn row_start(place: usize) -> usize {
    (2 * place + 1) * BUCKETS
}

impl FrontierTable {
    /// On a larger network a search needs too small a part of the table.
    pub(crate) const MOST_NODES: usize = 128;

    pub(crate) fn new(network: &Network) -> Self {
        Self {
            from_source: Distances::new(network, Direction::Forward),
            place_of: vec![0; network.nodes().len()],
            places: vec![(NodeId(0), 0)],
            steps: Vec::new(),
            table: vec![0; row_start(network.nodes().len()) + BUCKETS],
            buckets: GainBuckets::up_to(0),
            shift: 0,
        }
    }

    /// For a search that can miss at most `missing` gain and spend at most `limit`, which the
    /// distance bound must allow. If the budget runs out, the table is no bound.
    #[inline(never)]
    pub(crate) fn fill(
        &mut self,
        request: &Request,
        view: &View<'_>,
        scaled: &Scaled<'_>,
        missing: u64,
        limit: u64,
        budget: &mut Budget<'_>,
    ) {
        self.buckets = GainBuckets::up_to(missing);
        self.lay_out(request.source, view, scaled, limit);
        while budget.spend(self.steps.len()) && self.improve() {}
    }

    /// Gives a place to each node that a route within the limit may pass, breadth first.
    fn lay_out(&mut self, source: NodeId, view: &View<'_>, scaled: &Scaled<'_>, limit: u64) {
        for (node, _) in self.places.drain(1..) {
            self.place_of[node.index()] = 0;
        }
        self.steps.clear();
        self.places.push((source, 0));
        self.place_of[source.index()] = 1;
        let slack = limit - scaled.bound(view.to_target[source.index()]);
        self.shift = (u64::BITS - slack.leading_zeros()).saturating_sub(DETOUR_BITS);
        let from_source = self.from_source.within(view.network, source, view.radius);
        let mut at = 1;
        while let Some(&(node, _)) = self.places.get(at) {
            let own = scaled.bound(view.to_target[node.index()]);
            let room = limit.saturating_sub(own + scaled.bound(from_source[node.index()]));
            // Any detour above `room` rules a state out, so none need start higher.
            self.table[row_start(at)..][1..BUCKETS].fill((room >> self.shift) as Units + 1);
            for edge in view.network.edges_from(node) {
                let distance = view.to_target[edge.head.index()];
                if distance.saturating_add(edge.cost) > view.radius || !view.is_open(edge.id) {
                    continue;
                }
                let detour = scaled.cost(edge) + scaled.bound(distance) - own;
                if detour > room {
                    continue;
                }
                let place = &mut self.place_of[edge.head.index()];
                if *place == 0 {
                    *place = self.places.len() as u32;
                    self.places.push((edge.head, 0));
                }
                let onward =
                    row_start(*place as usize) as u32 - self.buckets.of_gain(scaled.gain(edge));
                self.steps.push(Arc { onward, detour: (detour >> self.shift) as Units });
            }
            self.places[at].1 = self.steps.len();
            at += 1;
        }
    }

    /// One round over all steps, towards the source. Returns whether any detour fell.
    #[inline(never)]
    fn improve(&mut self) -> bool {
        let (table, mut changes) = (&mut self.table[..], 0);
        for at in (1..self.places.len()).rev() {
            let mut old = [0; BUCKETS];
            old.copy_from_slice(&table[row_start(at)..][..BUCKETS]);
            let mut row = old;
            for step in &self.steps[self.places[at - 1].1..self.places[at].1] {
                let onward = &table[step.onward as usize..][..BUCKETS];
                // With `zip` the row is not kept in registers.
                for bucket in 0..BUCKETS {
                    row[bucket] = row[bucket].min(onward[bucket].saturating_add(step.detour));
                }
            }
            for bucket in 0..BUCKETS {
                changes |= row[bucket] ^ old[bucket];
            }
            table[row_start(at)..][..BUCKETS].copy_from_slice(&row);
        }
        changes != 0
    }

    /// The least that finishing from `node` can cost beyond the distance bound, with `missing` to gain.
    #[inline(always)]
    pub(crate) fn least(&self, node: NodeId, missing: u64) -> u64 {
        let start = row_start(self.place_of[node.index()] as usize);
        (self.table[start + self.buckets.of(missing) as usize] as u64) << self.shift
    }
}
