//! The route cache by source: the cheapest routes from each source to every node, enumerated once,
//! since they do not depend on what is free. Each prefix of a cached route is cached too, so a
//! source's routes form a tree.
//!
//! A `PairCache` has one route for each set of pools, which is what a choice among routes needs.
//! This cache has them all, so it can also tell which of them a search would have met.

mod enumeration;

use self::enumeration::Enumeration;
use crate::model::{EdgeId, Network, NodeId, Request, View};

/// Larger networks seldom meet the same pair twice.
const MOST_NODES: usize = 256;
/// The memory limit, shared equally among the sources. It keeps the longest runs of
/// `configs/grid.yaml` under 30 MiB.
const MOST_BYTES: usize = 12 << 20;
/// A source's first tree has this many routes to each node, and each later one `GROWTH` times more.
const FIRST_DEPTH: usize = 16;
const GROWTH: usize = 4;
/// Enumerating a route takes about as long as this many steps of a search.
const STEPS_PER_ROUTE: u64 = 8;
/// A tree has at most this many routes for each request that its source has had.
const ROUTES_PER_REQUEST: u64 = 4;

/// A route's pools are packed into words, each as its number plus 1. Zeros fill the last word.
const POOL_BITS: usize = 10;
const POOLS_PER_WORD: usize = 64 / POOL_BITS;
/// The low bits of a row's first word number the route, and the others hold its cost.
const ROUTE_BITS: u32 = 16;

/// What each pool has free, in fixed-point units, by its packed number.
type Supplies = [u64; 1 << POOL_BITS];

/// The number of a route in its tree. The empty route is 0.
pub(crate) type RouteId = u16;

/// A route, as its last edge and the rest.
struct TreeEdge {
    rest: RouteId,
    edge: u16,
}

/// Where the rows of the routes to one node lie. They are in order of cost.
#[derive(Clone, Copy, Default)]
struct NodeRoutes {
    /// Every route that costs less is cached, unless it has a loop that touches no new pool.
    horizon: u64,
    /// No route but the first costs less.
    second_cost: u64,
    start: u32,
    end: u32,
    /// The words in each row.
    width: u32,
}

#[derive(Default)]
struct Tree {
    /// By node. Empty until the source's routes are enumerated.
    by_node: Vec<NodeRoutes>,
    rows: Vec<u64>,
    links: Vec<TreeEdge>,
    /// The most pools that a cached route touches.
    most_pools: u64,
    /// The most routes to one node.
    depth: usize,
    /// Whether a deeper tree would not fit, or would hold no more.
    is_final: bool,
    /// The steps of the searches that a deeper tree might have spared.
    spent: u64,
    /// The requests from this source so far.
    requests: u64,
}

/// One cached route.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub(crate) id: RouteId,
    pub(crate) cost: u64,
    pools: &'a [u64],
}

/// The routes from one request's source, with the pools as that request finds them.
#[derive(Clone, Copy)]
pub(crate) struct Routes<'a> {
    tree: &'a Tree,
    supplies: &'a Supplies,
}

impl<'a> Routes<'a> {
    /// The cached routes to a node, cheapest first.
    #[inline(always)]
    pub(crate) fn to(&self, node: NodeId) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let NodeRoutes { start, end, width, .. } = self.tree.by_node[node.index()];
        let mut rows = &self.tree.rows[start as usize..end as usize];
        std::iter::from_fn(move || {
            let (&first, pools) = rows.split_off(..width as usize)?.split_first()?;
            Some(Row { id: first as RouteId, cost: first >> ROUTE_BITS, pools })
        })
    }

    /// Every route to `node` that costs less is cached, but for those with a loop that touches no
    /// new pool.
    #[inline(always)]
    pub(crate) fn horizon(&self, node: NodeId) -> u64 {
        self.tree.by_node[node.index()].horizon
    }

    /// Whether this cost is below the node's horizon.
    #[inline(always)]
    pub(crate) fn cover(&self, node: NodeId, cost: u64) -> bool {
        cost < self.horizon(node)
    }

    /// Whether at most one route to `node` costs this much or less, with the same exception.
    #[inline(always)]
    pub(crate) fn is_alone(&self, node: NodeId, cost: u64) -> bool {
        cost < self.tree.by_node[node.index()].second_cost
    }

    /// What the route's pools have free, in fixed-point units.
    #[inline(always)]
    pub(crate) fn supply(&self, row: Row<'_>) -> u64 {
        let mut sum = 0;
        for word in row.pools {
            for at in 0..POOLS_PER_WORD {
                sum += self.supplies[(word >> (at * POOL_BITS)) as usize % (1 << POOL_BITS)];
            }
        }
        sum
    }

    /// The most pools that any cached route touches.
    #[inline]
    pub(crate) fn most_pools(&self) -> u64 {
        self.tree.most_pools
    }

    /// The route without its last edge.
    #[inline(always)]
    pub(crate) fn prefix(&self, id: RouteId) -> RouteId {
        self.tree.links[usize::from(id)].rest
    }

    /// A route's edges, last first, each after the prefix that it follows.
    #[inline(always)]
    pub(crate) fn backwards(
        &self,
        mut id: RouteId,
    ) -> impl Iterator<Item = (RouteId, EdgeId)> + use<'a> {
        let links = &self.tree.links[..];
        std::iter::from_fn(move || {
            let link = (id != 0).then(|| &links[usize::from(id)])?;
            id = link.rest;
            Some((id, EdgeId(link.edge.into())))
        })
    }

    /// Whether the request may use every edge of the route.
    #[inline(always)]
    pub(crate) fn is_open(&self, id: RouteId, view: &View<'_>) -> bool {
        !view.restricts_edges() || self.has_open_edges(id, view)
    }

    fn has_open_edges(&self, id: RouteId, view: &View<'_>) -> bool {
        let edges = || self.backwards(id).map(|(_, edge)| edge);
        edges().all(|edge| {
            view.is_open(edge)
                && view.excludes(edge).is_none_or(|reverse| edges().all(|used| used != reverse))
        })
    }
}

pub(crate) struct SourceCache {
    /// By source. It is empty if no routes are to be cached.
    trees: Vec<Tree>,
    supplies: Box<Supplies>,
    /// Made when first needed.
    enumeration: Option<Box<Enumeration>>,
}

impl SourceCache {
    /// The cache stays empty unless it `is_wanted` and the network is small.
    pub(crate) fn new(network: &Network, is_wanted: bool) -> Self {
        let is_used = is_wanted
            && network.nodes().len() <= MOST_NODES
            && network.edges().len() <= u16::MAX.into()
            && network.pools().len() < 1 << POOL_BITS
            && network.total_resource().0 <= u64::MAX.into();
        Self {
            trees: network.nodes().filter(|_| is_used).map(|_| Tree::default()).collect(),
            supplies: Box::new([0; _]),
            enumeration: None,
        }
    }

    /// The routes from the request's source, if any are cached.
    #[inline(always)]
    pub(crate) fn routes(&mut self, request: &Request, view: &View<'_>) -> Option<Routes<'_>> {
        let tree = self.trees.get_mut(request.source.index())?;
        tree.requests += 1;
        if tree.depth == 0 {
            return None;
        }
        // The first row is seldom in the processor's cache, so its load overlaps with copying the
        // supplies.
        let first = tree.by_node[request.target.index()].start as usize;
        std::hint::black_box(tree.rows.get(first).copied());
        for (supply, free) in self.supplies[1..].iter_mut().zip(view.free) {
            *supply = free.0 as u64;
        }
        Some(Routes { tree, supplies: &self.supplies })
    }

    /// Notes the steps of a search that more routes might have spared. Those routes are enumerated
    /// once such searches have taken as long as that does, but only in proportion to the source's
    /// requests, so that a short run loses little by it.
    #[inline]
    pub(crate) fn charge(&mut self, source: NodeId, steps: u64, network: &Network) {
        let nodes = self.trees.len();
        let Some(tree) = self.trees.get_mut(source.index()) else { return };
        tree.spent += steps;
        let depth = (tree.depth * GROWTH).max(FIRST_DEPTH);
        let earned = (tree.spent / STEPS_PER_ROUTE).min(tree.requests * ROUTES_PER_REQUEST);
        if !tree.is_final && earned >= (depth * nodes) as u64 {
            let enumeration =
                self.enumeration.get_or_insert_with(|| Enumeration::new(network).into());
            enumeration.list(tree, source, depth, MOST_BYTES / nodes, network);
        }
    }
}
