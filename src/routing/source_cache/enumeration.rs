//! Route enumeration: one source's routes, in order of their detour: what they cost beyond the
//! shortest route to the same node. A detour never falls as a route goes on.

use super::{NodeRoutes, POOL_BITS, POOLS_PER_WORD, ROUTE_BITS, RouteId, Tree, TreeEdge};
use crate::model::{Direction, Edge, EdgeId, Network, NodeId, PoolId};
use crate::routing::Distances;
use crate::routing::bucket_queue::BucketQueue;
use crate::routing::label_tree::LabelTree;

const MOST_WORDS: usize = 5;
const MOST_COST: u64 = u64::MAX >> ROUTE_BITS;
/// In place of a label in a queue entry: from this detour on, the cache may lack routes over the
/// entry's edge.
const UNCACHED: u32 = u32::MAX;

/// A route's pools, packed.
#[derive(Clone, Copy, Default)]
struct Pools {
    words: [u64; MOST_WORDS],
    count: usize,
}

impl Pools {
    /// None if they are too many.
    #[inline(always)]
    fn with(mut self, pools: impl Iterator<Item = PoolId>) -> Option<Self> {
        for pool in pools {
            *self.words.get_mut(self.count / POOLS_PER_WORD)? |=
                u64::from(pool.0 + 1) << (self.count % POOLS_PER_WORD * POOL_BITS);
            self.count += 1;
        }
        Some(self)
    }
}

/// The counts of the routes cached for one node.
#[derive(Clone, Copy)]
struct NodeCount {
    routes: usize,
    /// The words in each of its rows.
    width: usize,
    /// The least detour of a route that may be missing, once there is one.
    closed_at: Option<u64>,
}

pub(super) struct Enumeration {
    distances: Distances,
    /// A label's number is its route's, and its level counts its pools.
    labels: LabelTree,
    pools: Vec<Pools>,
    counts: Vec<NodeCount>,
    /// Routes by detour, each as a label and one more edge.
    queue: BucketQueue,
    /// The routes with the current detour, which need no order.
    due: Vec<(u64, u64)>,
    /// The greatest detour that is enumerated.
    limit: u64,
    /// The memory that the tree will take.
    bytes: usize,
}

impl Enumeration {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            distances: Distances::new(network, Direction::Forward),
            labels: LabelTree::default(),
            pools: Vec::new(),
            counts: Vec::new(),
            queue: BucketQueue::new(),
            due: Vec::new(),
            limit: 0,
            bytes: 0,
        }
    }

    /// Rewrites `tree` with up to `depth` routes to each node, in about `most_bytes` at most.
    #[cold]
    pub(super) fn list(
        &mut self,
        tree: &mut Tree,
        source: NodeId,
        depth: usize,
        most_bytes: usize,
        network: &Network,
    ) {
        self.start(source, network);
        let (mut is_cut, mut is_full) = (false, false);
        while let Some((detour, entry)) = self.due.pop().or_else(|| self.queue.pop()) {
            let (id, edge) = ((entry >> 32) as u32, network.edge(EdgeId(entry as u32)));
            let count = self.counts[edge.head.index()];
            if count.closed_at.is_some() {
                continue;
            }
            is_full = self.bytes >= most_bytes || self.labels.len() == 1 << ROUTE_BITS;
            if is_full {
                self.limit = detour;
                break;
            }
            is_cut |= count.routes == depth;
            if id == UNCACHED || count.routes == depth || !self.add(id, edge, detour, network) {
                self.counts[edge.head.index()].closed_at = Some(detour);
                self.offer_onward(UNCACHED, edge.head, detour, network);
            }
        }
        (tree.depth, tree.is_final, tree.spent) = (depth, is_full || !is_cut, 0);
        self.write(tree, source);
    }

    fn start(&mut self, source: NodeId, network: &Network) {
        let distances = self.distances.within(network, source, u64::MAX);
        let farthest = distances.iter().filter(|&&distance| distance < MOST_COST).max();
        self.limit = 2 * farthest.unwrap_or(&0) + 1;
        self.queue.reset(0, self.limit);
        self.due.clear();
        self.counts.clear();
        self.counts.resize(distances.len(), NodeCount { routes: 0, width: 1, closed_at: None });
        self.bytes = distances.len() * size_of::<NodeRoutes>();
        self.labels.clear();
        self.pools.clear();
        let pools = Pools::default().with(network.pools_at(source).iter().copied());
        let pools = pools.unwrap_or_default();
        self.labels.start(source, pools.count as u64);
        self.keep(0, pools, 0, network);
    }

    /// Adds route `id` followed by `edge`. Returns false if a row cannot hold that.
    #[inline(always)]
    fn add(&mut self, id: u32, edge: &Edge, detour: u64, network: &Network) -> bool {
        let pools = self.pools[id as usize].with(self.labels.new_pools(id, edge, network));
        let Some(pools) = pools.filter(|_| self.labels[id].cost + edge.cost <= MOST_COST) else {
            return false;
        };
        if let Some(id) = self.labels.enumerate(id, edge, pools.count as u64) {
            self.keep(id, pools, detour, network);
        }
        true
    }

    #[inline(always)]
    fn keep(&mut self, id: u32, pools: Pools, detour: u64, network: &Network) {
        let node = self.labels[id].node;
        let count = &mut self.counts[node.index()];
        let words_before = count.routes * count.width;
        count.routes += 1;
        count.width = count.width.max(1 + pools.count.div_ceil(POOLS_PER_WORD));
        self.bytes += 8 * (count.routes * count.width - words_before) + size_of::<TreeEdge>();
        self.pools.push(pools);
        self.labels.close(id, network);
        self.offer_onward(id, node, detour, network);
    }

    #[inline(always)]
    fn offer_onward(&mut self, id: u32, node: NodeId, so_far: u64, network: &Network) {
        let distances = self.distances.row(self.labels[0].node);
        let cost = distances[node.index()].saturating_add(so_far);
        for edge in network.edges_from(node) {
            let detour =
                cost.saturating_add(edge.cost).saturating_sub(distances[edge.head.index()]);
            if detour < self.limit
                && cost <= MOST_COST
                && self.counts[edge.head.index()].closed_at.is_none()
                && (id == UNCACHED || !self.labels.has_used(id, edge.id, network))
            {
                let entry = u64::from(id) << 32 | u64::from(edge.id.0);
                match detour == so_far {
                    true => self.due.push((detour, entry)),
                    false => self.queue.push(detour, entry),
                }
            }
        }
    }

    fn write(&self, tree: &mut Tree, source: NodeId) {
        let mut start = 0;
        tree.by_node.clear();
        for (count, distance) in self.counts.iter().zip(self.distances.row(source)) {
            let horizon = distance.saturating_add(count.closed_at.unwrap_or(self.limit));
            let (horizon, width) = (horizon.min(MOST_COST), count.width as u32);
            tree.by_node.push(NodeRoutes {
                horizon,
                second_cost: horizon,
                start,
                end: start,
                width,
            });
            start += count.routes as u32 * width;
        }
        tree.rows = vec![0; start as usize];
        tree.links = Vec::with_capacity(self.pools.len());
        for (id, pools) in (0..).zip(&self.pools) {
            let label = &self.labels[id];
            let routes = &mut tree.by_node[label.node.index()];
            if routes.end > routes.start {
                routes.second_cost = routes.second_cost.min(label.cost);
            }
            let row = &mut tree.rows[routes.end as usize..][..routes.width as usize];
            row[0] = label.cost << ROUTE_BITS | u64::from(id);
            row[1..].iter_mut().zip(pools.words).for_each(|(word, pools)| *word = pools);
            routes.end += routes.width;
            let (rest, edge) = (label.parent as RouteId, label.edge.0 as u16);
            tree.links.push(TreeEdge { rest, edge });
            tree.most_pools = tree.most_pools.max(pools.count as u64);
        }
    }
}
