//! The detour bound: a walk that still misses some of the demand must go by pools that it has not
//! touched. Taken in order of the detour to each, the one that completes the demand gives the bound.
//!
//! Unlike the frontier bound, it counts no pool twice.

use super::subgraph::Subgraph;
use crate::model::{NodeId, View};
use crate::routing::Budget;

#[derive(Default)]
pub(super) struct DetourBound {
    /// By place: the least cost of reaching the target by way of each pool, and the pool's position.
    /// They are in order once all are known.
    rows: Vec<Vec<(u64, u8)>>,
    /// The pools before this position are still to be worked out.
    unknown: usize,
    starts: Vec<(u64, NodeId)>,
}

impl DetourBound {
    pub(super) fn start(&mut self, subgraph: &Subgraph) {
        self.rows.resize(subgraph.places.len(), Vec::new());
        self.rows.iter_mut().for_each(Vec::clear);
        self.unknown = subgraph.pools.len();
    }

    pub(super) fn is_complete(&self) -> bool {
        self.unknown == 0
    }

    /// Works out the detours by one more pool.
    pub(super) fn grow(
        &mut self,
        subgraph: &mut Subgraph,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) {
        self.unknown -= 1;
        let position = self.unknown as u8;
        let pool_edges =
            subgraph.pool_edges.iter().filter(|pool_edge| pool_edge.pools >> position & 1 == 1);
        self.starts.clear();
        self.starts.extend(
            pool_edges
                .map(|pool_edge| &pool_edge.edge)
                .map(|edge| (edge.cost + view.to_target[edge.head.index()], edge.tail)),
        );
        subgraph.search_backwards(&self.starts, view, limit, budget, |place, cost| {
            self.rows[place].push((cost, position));
        });
        if self.is_complete() {
            self.rows.iter_mut().for_each(|row| row.sort_unstable());
        }
    }

    /// The least that it can cost to finish from a place, with `missing` above zero still to gain
    /// from pools that are not in `touched`.
    #[inline]
    pub(super) fn bound(
        &self,
        place: usize,
        touched: u128,
        mut missing: u64,
        subgraph: &Subgraph,
    ) -> u64 {
        for &(cost, position) in &self.rows[place] {
            let is_new = touched >> position & 1 == 0;
            missing =
                missing.saturating_sub(u64::from(is_new) * subgraph.pools[usize::from(position)].0);
            if missing == 0 {
                return cost;
            }
        }
        u64::MAX
    }
}
