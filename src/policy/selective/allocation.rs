//! The cheapest allocation of a request's demand to the pools of one route: greedy if the demand
//! may be split, and by dynamic programming if functions are kept whole.

use super::constraint::Constraint;
use super::placement::{Placement, Slot};
use super::shadow_prices::ShadowPrices;
use crate::limits;
use crate::model::{Function, Network, PoolId, Request, Resource, TimestampedSet, View, to_float};
use crate::routing::ResidualCapacity;

/// A hypothetical release: a pool, and how much more of each resource it would have free, in
/// fixed-point units.
pub(crate) type Release = (PoolId, [u64; limits::RESOURCES]);

pub(crate) struct Allocator {
    /// The last allocation: the amount from each pool if the demand is split, or else the pool of
    /// each function.
    pub(super) takes: Vec<(PoolId, Resource)>,
    pub(super) placement: Vec<PoolId>,
    /// The functions that must be kept whole.
    pub(super) pieces: Vec<Function>,
    offers: Vec<(f64, PoolId)>,
    /// The pools already priced for this request, and where each one's row starts in `slots`.
    known: TimestampedSet,
    rows: Vec<usize>,
    /// One row per pool, with a slot per function. Row 0 is reserved for the pool with a
    /// [`Release`].
    slots: Vec<Slot>,
    runs: Placement,
}

impl Allocator {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            takes: Vec::new(),
            placement: Vec::new(),
            pieces: Vec::new(),
            offers: Vec::new(),
            known: TimestampedSet::new(network.pools().len()),
            rows: vec![0; network.pools().len()],
            slots: Vec::new(),
            runs: Placement::default(),
        }
    }

    /// Starts on a request. The view and the prices must not change until the next call.
    #[inline]
    pub(crate) fn start(&mut self, request: &Request, view: &View<'_>) {
        self.pieces.clear();
        if view.whole {
            self.pieces.extend(request.pieces());
            self.known.clear();
            self.slots.resize(self.pieces.len(), Slot::default());
        }
    }

    /// The least price of the request's demand in these pools, or `None` if it does not fit. The
    /// pools are in the order in which the route touches them.
    #[inline]
    pub(crate) fn cheapest(
        &mut self,
        pools: &[PoolId],
        release: Option<&Release>,
        prices: &mut ShadowPrices<'_>,
    ) -> Option<f64> {
        self.takes.clear();
        self.placement.clear();
        match prices.view.whole {
            true => self.place(pools, release, prices),
            false => self.split(pools, release, prices),
        }
    }

    /// Takes from the cheapest pools first. Ties go to the earliest on the route.
    fn split(
        &mut self,
        pools: &[PoolId],
        release: Option<&Release>,
        prices: &mut ShadowPrices<'_>,
    ) -> Option<f64> {
        let view = prices.view;
        let free = |pool| {
            let more =
                release.filter(|release| release.0 == pool).map_or(0, |release| release.1[0]);
            view.free(pool) + Resource(more.into())
        };
        self.offers.clear();
        for &pool in pools.iter().filter(|&&pool| free(pool) > Resource::ZERO) {
            self.offers.push((prices.price(Constraint::Pool(pool, 0)), pool));
        }
        let (mut missing, mut total) = (prices.request.min_resource, 0.0);
        // Few pools are needed, so picking the cheapest each time beats sorting.
        while missing > Resource::ZERO {
            let offers = self.offers.iter_mut().filter(|offer| offer.0.is_finite());
            let (price, pool) = offers.reduce(|a, b| if b.0 < a.0 { b } else { a })?;
            let amount = missing.min(free(*pool));
            self.takes.push((*pool, amount));
            missing -= amount;
            total += std::mem::replace(price, f64::INFINITY) * to_float(amount.0);
        }
        Some(total)
    }

    fn place(
        &mut self,
        pools: &[PoolId],
        release: Option<&Release>,
        prices: &mut ShadowPrices<'_>,
    ) -> Option<f64> {
        let length = self.pieces.len();
        self.runs.start(length);
        for &pool in pools {
            let row = self.row_of(pool, release.filter(|release| release.0 == pool), prices);
            self.runs.add_pool(&self.slots[row..][..length]);
        }
        self.runs.finish(pools, &mut self.placement)
    }

    #[inline(always)]
    fn row_of(
        &mut self,
        pool: PoolId,
        release: Option<&Release>,
        prices: &mut ShadowPrices<'_>,
    ) -> usize {
        let view = prices.view;
        if self.known.insert(pool.index()) {
            self.rows[pool.index()] = self.slots.len();
            let empty = ResidualCapacity::new(pool, view);
            for (first, function) in self.pieces.iter().enumerate() {
                let price =
                    Constraint::of_pool(pool, view.network).enumerate().map(|(at, constraint)| {
                        let need = function.need_of(at).0;
                        if need > 0 { to_float(need) * prices.price(constraint) } else { 0.0 }
                    });
                let run_end = first + empty.run_length(&self.pieces[first..], view);
                self.slots.push(Slot { price: price.sum(), run_end });
            }
        }
        let row = self.rows[pool.index()];
        let Some((_, more)) = release else { return row };
        let mut wider = ResidualCapacity::new(pool, view);
        wider.widen(more);
        for first in 0..self.pieces.len() {
            let run_end = first + wider.run_length(&self.pieces[first..], view);
            self.slots[first] = Slot { run_end, ..self.slots[row + first] };
        }
        0
    }
}
