//! The frontier bound: the least cost of reaching the target while gaining a given amount.
//!
//! It searches backwards from the target over walks that may repeat edges and count a pool again,
//! so the bound depends on the node and the missing gain alone. It is consistent at every stage of
//! growth, which lets a search pay for only as much of it as it needs.
//!
//! Distances from the source prune it. They have a cache of their own, like those to the target.

use super::bucket_queue::BucketQueue;
use super::budget::LEAST_BUDGET_FOR_CACHING;
use super::{Budget, Distances};
use crate::model::{Direction, Edge, Network, NodeId, Request, View};

/// When the bounds beyond the distance are brought in. That changes the speed, and which of several
/// cheapest routes `exact` meets first, but nothing else about a finished search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    Auto,
    Distance,
    Frontier,
}

impl Bound {
    /// The steps before a stronger method is brought in, given the usual number.
    pub(super) fn steps_before(self, usual: u64) -> u64 {
        match self {
            Self::Auto => usual,
            Self::Distance => u64::MAX,
            Self::Frontier => 0,
        }
    }

    /// Whether cached routes may stand in for a search with this budget.
    pub(crate) fn allows_cache(self, budget: u64) -> bool {
        self == Self::Auto && budget >= LEAST_BUDGET_FOR_CACHING
    }
}

/// The units that a search counts in.
pub(crate) trait Weights {
    /// The cost of an edge that costs no more than the view's radius.
    fn cost(&self, edge: &Edge) -> u64;
    /// The most that following the edge can gain.
    fn gain(&self, edge: &Edge) -> u64;
    /// A consistent lower bound on the cost of covering a distance.
    fn bound(&self, distance: u64) -> u64;
    /// How much more than the radius a walk can truly cost, if it is within the limit in these units
    /// and is one edge between two loop-free routes.
    fn overrun(&self) -> u64 {
        0
    }
}

/// Gains are rounded up to this many buckets, which caps the work and the memory at each node.
const BUCKETS: usize = 64;

/// The mapping from gains to buckets in one search.
#[derive(Clone, Copy)]
struct GainBuckets {
    /// The most gain that can be missing.
    missing: u64,
    /// 2⁶⁴ divided by the width of a bucket.
    per_bucket: u64,
}

impl GainBuckets {
    #[inline]
    fn up_to(missing: u64) -> Self {
        Self { missing, per_bucket: (u64::MAX / missing.max(1)).saturating_mul(BUCKETS as u64 - 1) }
    }

    /// Rounding a fixed multiple up keeps the bound consistent: the bucket of a sum is at most the
    /// sum of the buckets.
    #[inline]
    fn of(self, missing: u64) -> u32 {
        ((u128::from(missing) * u128::from(self.per_bucket) + u128::from(u64::MAX)) >> 64) as u32
    }

    /// The bucket of a gain, which is first capped at the most that can be missing.
    #[inline]
    fn of_gain(self, gain: u64) -> u32 {
        self.of(gain.min(self.missing))
    }
}

/// What is known of one node. A walk's total is its cost from here to the target, plus `approach`.
struct NodeState {
    node: NodeId,
    /// A lower bound on the cost from the source.
    approach: u64,
    /// The least bucket that no walk kept so far reaches.
    next_bucket: u32,
    /// Its entering edges, as a range of `Frontier::steps`, once it has been expanded.
    steps: Option<(u32, u32)>,
    /// Bit g is set if a walk of exactly bucket g was kept.
    kept: u64,
}

/// An edge that enters a node, with its cost and gain worked out.
#[derive(Clone, Copy, Default)]
struct Arc {
    /// What following it backwards adds to the total.
    detour: u64,
    /// The place of its tail.
    place: u32,
    /// Its gain, in buckets.
    buckets: u32,
}

pub(crate) struct Frontier {
    from_source: Distances,
    source: NodeId,
    radius: u64,
    /// By node. Place 0 stands for every node that is not reached, and keeps no walk.
    place_of: Vec<u32>,
    places: Vec<NodeState>,
    /// By place and bucket: the total of the walk kept.
    totals: Vec<[u64; BUCKETS]>,
    steps: Vec<Arc>,
    /// Walks to extend, by least total, then highest bucket, then place.
    open: BucketQueue,
    buckets: GainBuckets,
    /// Every walk whose total is below this has been found.
    horizon: u64,
}

impl Frontier {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            from_source: Distances::new(network, Direction::Forward),
            source: NodeId(0),
            radius: 0,
            place_of: vec![0; network.nodes().len()],
            places: vec![NodeState {
                node: NodeId(0),
                approach: 0,
                next_bucket: 0,
                steps: None,
                kept: 0,
            }],
            totals: vec![[0; BUCKETS]],
            steps: Vec::new(),
            open: BucketQueue::new(),
            buckets: GainBuckets::up_to(0),
            horizon: 0,
        }
    }

    /// Begins anew, for a search that can miss at most `missing` gain and spend at most `limit`.
    /// The target must be in reach.
    pub(crate) fn start(
        &mut self,
        request: &Request,
        view: &View<'_>,
        weights: &impl Weights,
        missing: u64,
        limit: u64,
    ) {
        (self.source, self.radius) = (request.source, view.radius);
        let distance =
            self.from_source.within(view.network, self.source, view.radius)[request.target.index()];
        for place in self.places.drain(1..) {
            self.place_of[place.node.index()] = 0;
        }
        self.steps.clear();
        self.buckets = GainBuckets::up_to(missing);
        self.horizon = weights.bound(distance);
        self.open.reset(self.horizon, limit);
        let place = self.place(request.target, self.horizon);
        self.push(self.horizon, 0, place);
    }

    #[inline]
    fn push(&mut self, total: u64, bucket: u32, place: u32) {
        self.open.push(total, u64::from(!bucket) << 32 | u64::from(place));
    }

    #[inline]
    fn place(&mut self, node: NodeId, approach: u64) -> u32 {
        if self.place_of[node.index()] == 0 {
            self.place_of[node.index()] = self.places.len() as u32;
            self.places.push(NodeState { node, approach, next_bucket: 0, steps: None, kept: 0 });
            if self.totals.len() < self.places.len() {
                self.totals.push([0; BUCKETS]);
            }
        }
        self.place_of[node.index()]
    }

    /// Adds the edges that enter a place to `steps`, and returns their range.
    fn add_arcs(&mut self, at: usize, view: &View<'_>, weights: &impl Weights) -> (u32, u32) {
        let first = self.steps.len() as u32;
        let NodeState { node, approach: own, .. } = self.places[at];
        let left = view.radius.checked_sub(view.to_target[node.index()]);
        let left = left.map_or(0, |left| (left + weights.overrun()).min(view.radius));
        for edge in view.network.edges_into(node) {
            let distance = self.from_source.row(self.source)[edge.tail.index()];
            if distance.saturating_add(edge.cost) <= left && view.is_open(edge.id) {
                let approach = weights.bound(distance);
                let step = Arc {
                    detour: approach + weights.cost(edge) - own,
                    place: self.place(edge.tail, approach),
                    buckets: self.buckets.of_gain(weights.gain(edge)),
                };
                self.steps.push(step);
            }
        }
        *self.places[at].steps.insert((first, self.steps.len() as u32))
    }

    /// Takes about `steps` more steps, or fewer if the horizon passes `limit`.
    pub(crate) fn grow(
        &mut self,
        view: &View<'_>,
        weights: &impl Weights,
        limit: u64,
        steps: u64,
        budget: &mut Budget<'_>,
    ) {
        let (until, top) = (budget.spent().saturating_add(steps), self.buckets.of_gain(u64::MAX));
        while let Some((total, tie)) = self.open.pop_any() {
            let (bucket, at) = (!((tie >> 32) as u32), tie as u32 as usize);
            let place = &mut self.places[at];
            if bucket < place.next_bucket {
                continue;
            }
            if total > limit || budget.spent() >= until || budget.is_spent() {
                self.horizon = total;
                return self.open.push(total, tie);
            }
            place.next_bucket = bucket + 1;
            place.kept |= 1 << bucket;
            self.totals[at][bucket as usize % BUCKETS] = total;
            let (first, end) = match place.steps {
                Some(range) => range,
                None => self.add_arcs(at, view, weights),
            };
            budget.spend((end - first) as usize);
            // Gathering the useful steps without a branch beats mispredicting one for each.
            for batch in self.steps[first as usize..end as usize].chunks(4) {
                let (mut useful, mut count) = ([(0, 0); 4], 0);
                for step in batch {
                    let (total, bucket) = (total + step.detour, (bucket + step.buckets).min(top));
                    useful[count % 4] = (total, u64::from(!bucket) << 32 | u64::from(step.place));
                    count += usize::from(
                        (total <= limit) & (bucket >= self.places[step.place as usize].next_bucket),
                    );
                }
                useful[..count].iter().for_each(|&(total, tie)| self.open.push(total, tie));
            }
        }
        self.horizon = limit + 1;
    }

    /// For routes that cost less than this, growing further will not tighten the bound.
    #[inline]
    pub(crate) fn horizon(&self) -> u64 {
        self.horizon
    }

    /// The least that it can cost to finish from `node` with `missing` still to gain.
    #[inline(always)]
    pub(crate) fn bound(&self, node: NodeId, missing: u64, weights: &impl Weights) -> u64 {
        let at = self.place_of[node.index()] as usize;
        let enough = self.places[at].kept & (u64::MAX << self.buckets.of(missing));
        let kept = self.totals[at][enough.trailing_zeros() as usize % BUCKETS];
        let total = std::hint::select_unpredictable(enough == 0, self.horizon, kept);
        let approach = match at {
            0 => weights.bound(self.from_source.row(self.source)[node.index()].min(self.radius)),
            _ => self.places[at].approach,
        };
        total.saturating_sub(approach)
    }
}
