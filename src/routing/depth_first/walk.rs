//! The one walk that a depth-first search holds, which grows and shrinks at its end.

use crate::model::{Edge, EdgeId, Network, NodeId, PoolId, View};

const NEVER: u32 = u32::MAX;

/// What stepping back over an edge restores.
struct Undo {
    edge_use: EdgeId,
    pools: u32,
    node: NodeId,
    visit: u32,
}

pub(super) struct Walk {
    pub(super) edges: Vec<EdgeId>,
    /// The pools that it touches and that have anything free, in touch order.
    pub(super) pools: Vec<PoolId>,
    undo: Vec<Undo>,
    /// How often the walk has used each edge, indexed by [`View::use_of`].
    uses: Vec<u32>,
    /// How many of its edges repeat an earlier one.
    repeats: u32,
    touched: Vec<bool>,
    /// By node: how many pools the walk had when it last stood there.
    visit: Vec<u32>,
}

impl Walk {
    pub(super) fn new(network: &Network) -> Self {
        Self {
            edges: Vec::new(),
            pools: Vec::new(),
            undo: Vec::new(),
            uses: vec![0; network.edges().len()],
            repeats: 0,
            touched: vec![false; network.pools().len()],
            visit: vec![NEVER; network.nodes().len()],
        }
    }

    pub(super) fn begin(&mut self, source: NodeId, view: &View<'_>) {
        self.touch(view.network.pools_at(source), view);
        self.visit[source.index()] = self.pools.len() as u32;
    }

    pub(super) fn end(&mut self, source: NodeId) {
        self.retreat_to(0);
        self.untouch_from(0);
        self.visit[source.index()] = NEVER;
    }

    /// Whether it uses no edge twice.
    #[inline]
    pub(super) fn is_route(&self) -> bool {
        self.repeats == 0
    }

    #[inline]
    pub(super) fn has_used(&self, edge: EdgeId, view: &View<'_>) -> bool {
        self.uses[view.use_of(edge).index()] > 0
    }

    #[inline]
    pub(super) fn has_touched(&self, pool: PoolId) -> bool {
        self.touched[pool.index()]
    }

    /// Follows an edge, unless it closes a loop that touched nothing new.
    #[inline(always)]
    pub(super) fn advance(&mut self, edge: &Edge, view: &View<'_>) -> bool {
        let before = self.pools.len() as u32;
        self.touch(edge.pools(), view);
        let now = self.pools.len() as u32;
        let visit = std::mem::replace(&mut self.visit[edge.head.index()], now);
        if visit == now {
            return false;
        }
        let edge_use = view.use_of(edge.id);
        self.undo.push(Undo { edge_use, pools: before, node: edge.head, visit });
        self.edges.push(edge.id);
        self.repeats += u32::from(self.uses[edge_use.index()] > 0);
        self.uses[edge_use.index()] += 1;
        true
    }

    #[inline(always)]
    pub(super) fn retreat_to(&mut self, depth: usize) {
        while self.edges.len() > depth
            && let Some(undo) = self.edges.pop().and(self.undo.pop())
        {
            self.uses[undo.edge_use.index()] -= 1;
            self.repeats -= u32::from(self.uses[undo.edge_use.index()] > 0);
            self.visit[undo.node.index()] = undo.visit;
            self.untouch_from(undo.pools as usize);
        }
    }

    #[inline(always)]
    fn touch(&mut self, pools: &[PoolId], view: &View<'_>) {
        for &pool in pools {
            if view.has_anything(pool) && !std::mem::replace(&mut self.touched[pool.index()], true)
            {
                self.pools.push(pool);
            }
        }
    }

    #[inline]
    fn untouch_from(&mut self, count: usize) {
        while self.pools.len() > count
            && let Some(pool) = self.pools.pop()
        {
            self.touched[pool.index()] = false;
        }
    }
}
