//! The tour bound: the least cost of finishing if the poorer pools came for free.
//!
//! The pools in reach have some surplus over the demand, and a route may leave no more than that
//! untouched. For the few richest pools, dynamic programming over their subsets gives the cheapest
//! walk that obeys this, as in the algorithm of Held and Karp. One more pool doubles the table and
//! changes nothing that is in it, so the table grows with the search that it serves.

use super::subgraph::{PoolEdge, Subgraph};
use crate::model::View;
use crate::routing::Budget;

/// Costs are rounded down to so few bits that one vector instruction handles eight.
type Rounded = i16;
const LIMIT_BITS: u32 = 14;
/// The table stays within 32 MiB, and the distances within 8 MiB.
const MOST_ENTRIES: usize = 16 << 20;
const MOST_DISTANCES: usize = 4 << 20;
/// So many entries take about as long as one step of a search.
const ENTRIES_A_STEP: usize = 256;

/// An edge that touches pools of the table.
struct PoolArc {
    pools: u128,
    head: usize,
}

#[derive(Default)]
pub(super) struct TourBound {
    surplus: u128,
    /// The bits that rounding drops.
    shift: u32,
    places: usize,
    /// How many pools the table has, and how many it may come to have.
    pools: usize,
    most_pools: usize,
    /// By the set of pools that are untouched, and by place.
    table: Vec<Rounded>,
    legs: Vec<PoolArc>,
    /// By leg and place: the least cost of going to the leg and along it.
    distances: Vec<Rounded>,
}

impl TourBound {
    pub(super) fn start(&mut self, subgraph: &Subgraph, missing: u64, view: &View<'_>, limit: u64) {
        self.surplus = amount(subgraph, u128::MAX).saturating_sub(missing.into());
        self.shift = (u64::BITS - limit.leading_zeros()).saturating_sub(LIMIT_BITS);
        (self.places, self.pools) = (subgraph.places.len(), 0);
        let fits = |pools: &usize| {
            let legs = subgraph.pool_edges.iter().filter(|edge| edge.pools & first(*pools) != 0);
            self.places << pools <= MOST_ENTRIES && self.places * legs.count() <= MOST_DISTANCES
        };
        let most_pools = (1..=subgraph.pools.len()).take_while(fits).count();
        let is_useful = amount(subgraph, first(most_pools)) > self.surplus;
        self.most_pools = if is_useful { most_pools } else { 0 };
        self.legs.clear();
        self.distances.clear();
        self.table.clear();
        let to_target = subgraph.places.iter().map(|(node, _)| view.to_target[node.index()]);
        self.table.extend(to_target.map(|cost| (cost >> self.shift) as Rounded));
    }

    pub(super) fn can_grow(&self) -> bool {
        self.pools < self.most_pools
    }

    /// Adds the next pool. If the budget runs out meanwhile, the table must be started anew.
    pub(super) fn grow(
        &mut self,
        subgraph: &mut Subgraph,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) {
        self.add_legs(subgraph, view, limit, budget);
        let steps_a_set = 1 + self.legs.len() * self.places / ENTRIES_A_STEP;
        for untouched in 1 << self.pools..2 << self.pools {
            self.add_row(untouched, subgraph);
            if !budget.spend(steps_a_set) {
                return;
            }
        }
        self.pools += 1;
    }

    /// Adds the edges whose richest pool is the next one.
    fn add_legs(
        &mut self,
        subgraph: &mut Subgraph,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) {
        for at in 0..subgraph.pool_edges.len() {
            let PoolEdge { edge, pools } = subgraph.pool_edges[at];
            if pools.trailing_zeros() as usize == self.pools {
                self.legs.push(PoolArc { pools, head: subgraph.place(edge.head) });
                let row = self.distances.len();
                self.distances.resize(row + self.places, Rounded::MAX);
                subgraph.search_backwards(
                    &[(edge.cost, edge.tail)],
                    view,
                    limit,
                    budget,
                    |place, cost| {
                        self.distances[row + place] = (cost >> self.shift) as Rounded;
                    },
                );
            }
        }
    }

    fn add_row(&mut self, untouched: usize, subgraph: &Subgraph) {
        if amount(subgraph, untouched as u128) <= self.surplus {
            return self.table.extend_from_within(..self.places);
        }
        self.table.resize((untouched + 1) * self.places, Rounded::MAX);
        let (earlier, row) = self.table.split_at_mut(untouched * self.places);
        for (leg, distances) in self.legs.iter().zip(self.distances.chunks_exact(self.places)) {
            let left = untouched & !leg.pools as usize;
            if left != untouched {
                let onward = earlier[left * self.places + leg.head];
                for (least, distance) in row.iter_mut().zip(distances) {
                    *least = distance.saturating_add(onward).min(*least);
                }
            }
        }
    }

    /// The least that it can cost to finish from a place.
    #[inline]
    pub(super) fn bound(&self, place: usize, touched: u128) -> u64 {
        let untouched = !touched as usize & ((1 << self.pools) - 1);
        (self.table[untouched * self.places + place] as u64) << self.shift
    }
}

/// The set of the richest pools.
fn first(pools: usize) -> u128 {
    (1 << pools) - 1
}

fn amount(subgraph: &Subgraph, set: u128) -> u128 {
    let pools = subgraph.pools.iter().take((u128::BITS - set.leading_zeros()) as usize);
    pools.enumerate().map(|(position, pool)| (set >> position & 1) * u128::from(pool.0)).sum()
}
