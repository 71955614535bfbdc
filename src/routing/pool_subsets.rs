//! Branch and bound over subsets of pools, for a split demand where bandwidth does not matter.
//!
//! The price then depends on a few pools alone, so the search branches on pools, cheapest first,
//! rather than on edges. A set is kept if a [`CheapestInsertion`] can visit all its pools within
//! the bound.

use super::cheapest_insertion::{CheapestInsertion, MOST_NODES, ReachablePool};
use crate::model::{EdgeId, Network, PoolId, Request, View};

/// The most pools that are tried for a request, and for each estimate of what more capacity would
/// gain.
const STEPS: u64 = 1000;
const STEPS_FOR_A_GAIN: u64 = 12;

#[derive(Clone, Copy)]
struct PricedPool {
    price: f64,
    /// What the pool has free, up to the demand.
    usable: u64,
    /// The same for this pool and all more expensive ones together.
    usable_from_here: u64,
    /// Its position in `PoolSubsetSearch::pools`.
    stop: usize,
}

/// One run of the branch and bound.
struct Round<'a> {
    /// Only a set that costs less is of interest.
    least: f64,
    steps_left: u64,
    /// The position of a pool that is already a stop of the walk.
    included: Option<usize>,
    /// If it is given, a set counts only if its walk is a route, and that route is kept.
    network: Option<&'a Network>,
}

pub(crate) struct PoolSubsetSearch {
    walk: CheapestInsertion,
    pools: Vec<ReachablePool>,
    /// The pools in reach that have anything free, cheapest first.
    offers: Vec<PricedPool>,
    route: Vec<EdgeId>,
    trial: Vec<EdgeId>,
}

impl PoolSubsetSearch {
    pub(crate) fn new(network: &Network) -> Self {
        let (walk, [route, trial]) = (CheapestInsertion::new(network), Default::default());
        Self { walk, pools: Vec::new(), offers: Vec::new(), route, trial }
    }

    pub(crate) fn serves(request: &Request, view: &View<'_>) -> bool {
        view.network.nodes().len() <= MOST_NODES
            && !view.whole
            && !view.restricts_edges()
            && request.min_resource.0 > 0
    }

    /// Prepares for a request. Returns false if all the pools in its reach have too little
    /// together.
    pub(crate) fn start(
        &mut self,
        request: &Request,
        view: &View<'_>,
        mut price_of: impl FnMut(PoolId) -> f64,
    ) -> bool {
        let demand = request.min_resource.0 as u64;
        self.walk.start(request, &mut self.pools);
        self.offers.clear();
        for (stop, &ReachablePool { pool, .. }) in self.pools.iter().enumerate() {
            if let usable @ 1.. = view.usable(pool, demand) {
                let price = price_of(pool);
                self.offers.push(PricedPool { price, usable, usable_from_here: 0, stop });
            }
        }
        // Prices are never negative, so their bits are in the same order as they are.
        self.offers.sort_by_key(|offer| offer.price.to_bits());
        let mut total = 0u64;
        for offer in self.offers.iter_mut().rev() {
            total = total.saturating_add(offer.usable);
            offer.usable_from_here = total;
        }
        total >= demand
    }

    /// The cheapest feasible route that it meets. It may miss the cheapest, or all.
    pub(crate) fn cheapest(
        &mut self,
        request: &Request,
        network: &Network,
        budget: u64,
    ) -> Option<&[EdgeId]> {
        let (steps_left, network) = (STEPS.min(budget), Some(network));
        let mut round = Round { least: f64::INFINITY, steps_left, included: None, network };
        self.extend(0, request.min_resource.0 as u64, 0.0, &mut round);
        round.least.is_finite().then_some(&self.route)
    }

    /// The pools in the request's reach.
    #[inline]
    pub(crate) fn pools(&self) -> &[ReachablePool] {
        &self.pools
    }

    /// The least price below `ceiling` that a short search finds, if the pool at `position` is
    /// drawn on for `paid` and the others must give what is still `missing`.
    #[inline]
    pub(crate) fn cheapest_with(
        &mut self,
        position: usize,
        paid: f64,
        missing: u64,
        ceiling: f64,
    ) -> Option<f64> {
        let lowest = self.offers.first().map_or(0.0, |offer| offer.price);
        if paid + lowest * missing as f64 >= ceiling {
            return None;
        }
        if missing == 0 {
            return Some(paid);
        }
        let (steps_left, included) = (STEPS_FOR_A_GAIN, Some(position));
        let mut round = Round { least: ceiling, steps_left, included, network: None };
        let insertion = self.walk.insert(&self.pools[position])?;
        self.extend(0, missing, paid, &mut round);
        self.walk.remove(insertion);
        (round.least < ceiling).then_some(round.least)
    }

    /// Tries each offer from `first` on as the next to be drained.
    fn extend(&mut self, first: usize, missing: u64, paid: f64, round: &mut Round<'_>) {
        for at in first..self.offers.len() {
            let PricedPool { price, usable, usable_from_here, stop } = self.offers[at];
            let at_best = paid + price * missing as f64;
            if at_best >= round.least || usable_from_here < missing || round.steps_left == 0 {
                return;
            }
            round.steps_left -= 1;
            if round.included != Some(stop)
                && let Some(insertion) = self.walk.insert(&self.pools[stop])
            {
                if usable < missing {
                    self.extend(at + 1, missing - usable, paid + price * usable as f64, round);
                } else if round.network.is_none_or(|network| self.keep_route(network)) {
                    round.least = at_best;
                }
                self.walk.remove(insertion);
            }
        }
    }

    fn keep_route(&mut self, network: &Network) -> bool {
        let is_route = self.walk.trace(network, &mut self.trial);
        if is_route {
            std::mem::swap(&mut self.route, &mut self.trial);
        }
        is_route
    }
}
