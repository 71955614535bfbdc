//! The route cache by pair: the cheapest routes of each pair of nodes, enumerated once, since they
//! do not depend on what is free.
//!
//! It serves requests that may be split and that no edge is closed to. Whether a route is feasible
//! then depends on its set of pools alone, so only the cheapest route of each set is cached. If the
//! first feasible one has no tie, or the entry covers the bound and has none, no search is needed.

use rustc_hash::FxHashMap;

use super::bucket_queue::BucketQueue;
use super::hash::mix;
use super::label_tree::LabelTree;
use crate::model::{EdgeId, Network, NodeId, PoolId, Request, View};

/// Larger networks seldom meet the same pair twice.
const MOST_NODES: usize = 256;
const MOST_BYTES: usize = 16 << 20;
const MOST_ROUTES: u32 = 64;
/// Enumeration stops after extending this many partial routes.
const MOST_EXPANSIONS: usize = 500;

/// A cached route. Its pools and edges end at these offsets, and begin where those of the previous
/// route end.
#[derive(Clone, Copy)]
struct CachedRoute {
    cost: u64,
    pools_end: u16,
    edges_end: u16,
    /// Whether another route has the same pools and the same cost.
    has_twin: bool,
}

/// The routes of one pair, cheapest first.
#[derive(Clone, Copy)]
pub(crate) struct PairRoutes<'a> {
    /// Every set of pools that a route can touch for less than this is cached.
    horizon: u64,
    routes: &'a [CachedRoute],
    pools: &'a [u16],
    edges: &'a [u16],
}

/// Where an entry lies in the [`Entries`].
#[derive(Clone, Copy)]
struct Offsets {
    horizon: u64,
    first_route: u32,
    routes: u32,
    first_pool: u32,
    first_edge: u32,
}

/// Every entry, one after another.
#[derive(Default)]
struct Entries {
    routes: Vec<CachedRoute>,
    pools: Vec<u16>,
    edges: Vec<u16>,
}

/// What an entry says about the cheapest feasible route.
pub(crate) enum PairLookup {
    /// The route at this position is feasible, and every other that is costs more.
    Cheapest(usize),
    NoRoute,
    /// There is a tie, or the answer lies beyond the entry's horizon.
    Unsettled,
}

impl PairRoutes<'_> {
    /// The positions of the feasible routes, cheapest first.
    #[inline]
    pub(crate) fn feasible(
        &self,
        request: &Request,
        view: &View<'_>,
    ) -> impl Iterator<Item = usize> {
        let (bound, mut start) = (request.max_cost.0 as u64, 0);
        let within = self.routes.iter().take_while(move |route| route.cost <= bound).enumerate();
        within.filter_map(move |(at, route)| {
            let pools = &self.pools
                [std::mem::replace(&mut start, route.pools_end.into())..route.pools_end.into()];
            let mut free = 0;
            for &pool in pools {
                free += view.free[usize::from(pool)].0;
            }
            (free >= request.min_resource.0).then_some(at)
        })
    }

    #[inline]
    pub(crate) fn read(&self, request: &Request, view: &View<'_>) -> PairLookup {
        let Some(at) = self.feasible(request, view).next() else {
            return if request.max_cost.0 < self.horizon.into() {
                PairLookup::NoRoute
            } else {
                PairLookup::Unsettled
            };
        };
        let CachedRoute { cost, has_twin, .. } = self.routes[at];
        let is_tied =
            has_twin || self.routes.get(at + 1).map_or(self.horizon, |next| next.cost) == cost;
        if is_tied { PairLookup::Unsettled } else { PairLookup::Cheapest(at) }
    }

    #[inline]
    pub(crate) fn copy_edges(&self, at: usize, edges: &mut Vec<EdgeId>) {
        let start = at.checked_sub(1).map_or(0, |before| self.routes[before].edges_end);
        edges.clear();
        edges.extend(
            self.edges[start.into()..self.routes[at].edges_end.into()]
                .iter()
                .map(|&edge| EdgeId(edge.into())),
        );
    }

    /// Copies a route's pools, in touch order.
    #[inline]
    pub(crate) fn copy_pools(&self, at: usize, pools: &mut Vec<PoolId>) {
        let start = at.checked_sub(1).map_or(0, |before| self.routes[before].pools_end);
        pools.clear();
        pools.extend(
            self.pools[start.into()..self.routes[at].pools_end.into()]
                .iter()
                .map(|&pool| PoolId(pool.into())),
        );
    }
}

impl Entries {
    fn bytes(&self) -> usize {
        size_of_val(&self.routes[..]) + 2 * (self.pools.len() + self.edges.len())
    }

    fn begin(&self, horizon: u64) -> Offsets {
        let [first_route, first_pool, first_edge] =
            [self.routes.len(), self.pools.len(), self.edges.len()].map(|len| len as u32);
        Offsets { horizon, first_route, routes: 0, first_pool, first_edge }
    }

    /// How many pools and edges the last entry has.
    fn lengths(&self, last: &Offsets) -> [usize; 2] {
        [self.pools.len() - last.first_pool as usize, self.edges.len() - last.first_edge as usize]
    }

    #[inline]
    fn open(&self, offsets: &Offsets) -> PairRoutes<'_> {
        PairRoutes {
            horizon: offsets.horizon,
            routes: &self.routes[offsets.first_route as usize..][..offsets.routes as usize],
            pools: &self.pools[offsets.first_pool as usize..],
            edges: &self.edges[offsets.first_edge as usize..],
        }
    }

    /// Adds a route to the last entry, unless an earlier one has its pools. `sets` has the position
    /// of each set's hash.
    fn add(
        &mut self,
        last: &mut Offsets,
        cost: u64,
        route: &[EdgeId],
        source: NodeId,
        network: &Network,
        sets: &mut FxHashMap<u64, usize>,
    ) {
        let start = self.pools.len();
        for pool in network
            .pools_at(source)
            .iter()
            .chain(route.iter().flat_map(|&edge| network.edge(edge).pools()))
        {
            if !self.pools[start..].contains(&(pool.0 as u16)) {
                self.pools.push(pool.0 as u16);
            }
        }
        let set = self.pools[start..]
            .iter()
            .fold(0u64, |sum, &pool| sum.wrapping_add(mix(u64::from(pool) + 1)));
        let at = *sets.entry(set).or_insert(self.routes.len());
        if let Some(earlier) = self.routes.get_mut(at) {
            earlier.has_twin |= earlier.cost == cost;
            return self.pools.truncate(start);
        }
        self.edges.extend(route.iter().map(|edge| edge.0 as u16));
        let [pools_end, edges_end] = self.lengths(last).map(|length| length as u16);
        last.routes += 1;
        self.routes.push(CachedRoute { cost, pools_end, edges_end, has_twin: false });
    }
}

/// A pair's entry, or the steps that its searches have taken without one.
#[derive(Clone)]
enum Slot {
    Spent(u64),
    Cached(Offsets),
}

pub(crate) struct PairCache {
    /// By source and target. It is empty if the network is too large.
    slots: Vec<Slot>,
    entries: Entries,
    labels: LabelTree,
    queue: BucketQueue,
    sets: FxHashMap<u64, usize>,
}

impl PairCache {
    pub(crate) fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        let is_small = nodes <= MOST_NODES && network.m() <= u16::MAX.into();
        Self {
            slots: vec![Slot::Spent(0); if is_small { nodes * nodes } else { 0 }],
            entries: Entries::default(),
            labels: LabelTree::default(),
            queue: BucketQueue::new(),
            sets: FxHashMap::default(),
        }
    }

    /// Whether an entry for every pair is sure to be kept.
    pub(crate) fn holds_every_pair(&self) -> bool {
        self.slots.len() <= 80 * 80
    }

    #[inline]
    fn slot(&self, request: &Request, view: &View<'_>) -> Option<usize> {
        let applies = !self.slots.is_empty()
            && !view.whole
            && !view.restricts_edges()
            && !request.is_delayed_too_long()
            && u128::from(view.to_target[request.source.index()]) <= request.max_cost.0;
        applies
            .then(|| request.source.index() * view.network.nodes().len() + request.target.index())
    }

    /// The entry of the request's pair, which is filled once the pair's searches have taken
    /// `patience` steps.
    #[inline]
    pub(crate) fn entry(
        &mut self,
        request: &Request,
        view: &View<'_>,
        patience: u64,
    ) -> Option<PairRoutes<'_>> {
        let at = self.slot(request, view)?;
        if matches!(self.slots[at], Slot::Spent(steps) if steps >= patience)
            && (self.entries.bytes() < MOST_BYTES || self.holds_every_pair())
        {
            self.slots[at] = Slot::Cached(self.list(request.source, request.target, view));
        }
        if let Slot::Cached(offsets) = &self.slots[at] {
            Some(self.entries.open(offsets))
        } else {
            None
        }
    }

    /// Notes the steps of a search that an entry might have spared.
    #[inline]
    pub(crate) fn charge(&mut self, request: &Request, view: &View<'_>, steps: u64) {
        if let Some(Slot::Spent(spent)) = self.slot(request, view).map(|at| &mut self.slots[at]) {
            *spent += steps;
        }
    }

    /// Fills an entry by A* over partial routes. A label's level counts its pools. On a network
    /// this small the view has every distance, so the entry does not depend on the request.
    #[cold]
    fn list(&mut self, source: NodeId, target: NodeId, view: &View<'_>) -> Offsets {
        let Self { labels, queue, sets, entries, .. } = self;
        let (network, distance) = (view.network, view.to_target[source.index()]);
        let dearest = network.edges().iter().map(|edge| edge.cost).max().unwrap_or(0);
        let limit =
            distance.saturating_mul(2).saturating_add(dearest.saturating_mul(4)).min(u64::MAX / 4);
        let mut entry = entries.begin(limit + 1);
        sets.clear();
        labels.clear();
        labels.start(source, 0);
        queue.reset(distance, limit);
        queue.push(distance, 0);
        let mut expansions = 0;
        while let Some((estimate, id)) = queue.pop() {
            let is_long = entries.lengths(&entry).iter().any(|&length| length > 1 << 15);
            if entry.routes == MOST_ROUTES || expansions == MOST_EXPANSIONS || is_long {
                return Offsets { horizon: estimate, ..entry };
            }
            let (id, label) = (id as u32, labels[id as u32]);
            expansions += 1;
            labels.close(id, network);
            if label.node == target {
                entries.add(&mut entry, label.cost, labels.route(id), source, network, sets);
            }
            for edge in network.edges_from(label.node) {
                let cost = label.cost + edge.cost;
                let estimate = cost.saturating_add(view.to_target[edge.head.index()]);
                if estimate > limit || labels.has_used(id, edge.id, network) {
                    continue;
                }
                let level = label.level + labels.new_pools(id, edge, network).count() as u64;
                if let Some(next) = labels.enumerate(id, edge, level) {
                    queue.push(estimate, next.into());
                }
            }
        }
        entry
    }
}
