//! The label tree of a best-first search: its routes, and the edges and pools that each has used.

use std::ops::{Index, IndexMut};

use crate::model::{Edge, EdgeId, Network, NodeId, PoolId};

/// One route, stored as its last edge and the label of the rest. Label 0 is the empty route.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    pub(crate) cost: u64,
    pub(crate) level: u64,
    pub(crate) node: NodeId,
    pub(crate) hops: u32,
    pub(crate) edge: EdgeId,
    pub(crate) parent: u32,
    /// Its index in `LabelTree::filters` once it is closed, and `OPEN` before.
    filter: u32,
}

/// The bits of a filter. It is exact if the network has no more edges, or pools, than this.
const BITS: usize = 256;
const OPEN: u32 = u32::MAX;

impl Label {
    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.filter != OPEN
    }
}

/// Bloom filters of a route's edges and pools, which answer most questions without retracing it.
#[derive(Clone, Copy)]
struct Filter {
    edges: [u64; 4],
    pools: [u64; 4],
}

#[inline]
fn set(bits: &mut [u64; 4], number: u32) {
    bits[(number as usize >> 6) & 3] |= 1 << (number & 63);
}

#[inline]
fn has(bits: &[u64; 4], number: u32) -> bool {
    bits[(number as usize >> 6) & 3] >> (number & 63) & 1 != 0
}

#[derive(Default)]
pub(crate) struct LabelTree {
    labels: Vec<Label>,
    filters: Vec<Filter>,
    route: Vec<EdgeId>,
}

impl LabelTree {
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.labels.clear();
        self.filters.clear();
    }

    #[inline]
    pub(crate) fn len(&self) -> u32 {
        self.labels.len() as u32
    }

    #[inline]
    pub(crate) fn start(&mut self, node: NodeId, level: u64) {
        let edge = EdgeId(u32::MAX);
        self.labels.push(Label { cost: 0, level, node, hops: 0, edge, parent: 0, filter: OPEN });
    }

    /// The label for `parent` followed by `edge`.
    #[inline]
    pub(crate) fn extend(&self, parent: u32, edge: &Edge, cost: u64, level: u64) -> Label {
        let hops = self[parent].hops + 1;
        Label { cost, level, node: edge.head, hops, edge: edge.id, parent, filter: OPEN }
    }

    #[inline]
    pub(crate) fn push(&mut self, label: Label) -> u32 {
        self.labels.push(label);
        self.len() - 1
    }

    /// The pools that `edge` touches and label `id` has not.
    #[inline(always)]
    pub(crate) fn new_pools(
        &self,
        id: u32,
        edge: &Edge,
        network: &Network,
    ) -> impl Iterator<Item = PoolId> {
        edge.pools().iter().copied().filter(move |&pool| !self.has_touched(id, pool, network))
    }

    /// Adds `parent` followed by `edge`, for an enumeration whose levels count pools. A loop that
    /// touches no new pool is never worth its cost, so a route that closes one is left out.
    #[inline(always)]
    pub(crate) fn enumerate(&mut self, parent: u32, edge: &Edge, level: u64) -> Option<u32> {
        let ancestors =
            std::iter::successors(Some(parent), |&id| (id > 0).then(|| self[id].parent));
        let mut since_last_pool =
            ancestors.map(|id| &self[id]).take_while(|label| label.level == level);
        let closes_loop = since_last_pool.any(|label| label.node == edge.head);
        (!closes_loop)
            .then(|| self.push(self.extend(parent, edge, self[parent].cost + edge.cost, level)))
    }

    /// Fixes a label's route. Only a closed label may be extended or asked what it has used.
    #[inline(always)]
    pub(crate) fn close(&mut self, id: u32, network: &Network) {
        let label = self[id];
        let at = self.filters.len();
        let pools = if id == 0 {
            self.filters.push(Filter { edges: [0; 4], pools: [0; 4] });
            network.pools_at(label.node)
        } else {
            self.filters.push(self.filters[self[label.parent].filter as usize]);
            set(&mut self.filters[at].edges, label.edge.0);
            network.edge(label.edge).pools()
        };
        for pool in pools {
            set(&mut self.filters[at].pools, pool.0);
        }
        self[id].filter = at as u32;
    }

    #[inline(always)]
    pub(crate) fn has_used(&self, id: u32, edge: EdgeId, network: &Network) -> bool {
        let maybe = has(&self.filters[self[id].filter as usize].edges, edge.0);
        if network.edges().len() <= BITS {
            maybe
        } else {
            maybe && self.backwards(id).any(|used| used == edge)
        }
    }

    #[inline(always)]
    pub(crate) fn has_touched(&self, id: u32, pool: PoolId, network: &Network) -> bool {
        let maybe = has(&self.filters[self[id].filter as usize].pools, pool.0);
        if network.pools().len() <= BITS {
            maybe
        } else {
            maybe && self.retrace_for_pool(id, pool, network)
        }
    }

    fn retrace_for_pool(&self, id: u32, pool: PoolId, network: &Network) -> bool {
        self.backwards(id).any(|edge| network.edge(edge).pools().contains(&pool))
            || network.pools_at(self[0].node).contains(&pool)
    }

    #[inline]
    fn backwards(&self, mut id: u32) -> impl Iterator<Item = EdgeId> {
        std::iter::from_fn(move || {
            let label = (id != 0).then(|| &self[id])?;
            id = label.parent;
            Some(label.edge)
        })
    }

    pub(crate) fn route(&mut self, id: u32) -> &[EdgeId] {
        let mut route = std::mem::take(&mut self.route);
        route.clear();
        route.extend(self.backwards(id));
        route.reverse();
        self.route = route;
        &self.route
    }
}

impl Index<u32> for LabelTree {
    type Output = Label;

    #[inline]
    fn index(&self, id: u32) -> &Label {
        &self.labels[id as usize]
    }
}

impl IndexMut<u32> for LabelTree {
    #[inline]
    fn index_mut(&mut self, id: u32) -> &mut Label {
        &mut self.labels[id as usize]
    }
}
