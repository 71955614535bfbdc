//! The cheapest way to meet a request from the pools of one route.

use super::constraint::Stock;
use super::placement::{Runs, Slot};
use super::shadow_prices::Tolls;
use crate::limits;
use crate::model::{Function, Marks, Network, PoolId, Request, Resource, View, to_float};
use crate::routing::Room;

/// A pool that is supposed to have so many steps more of each resource than it has.
pub(crate) type Relief = (PoolId, [u64; limits::RESOURCES]);

pub(crate) struct Draws {
    /// What the last draw takes if the demand is split, and where it puts each function if not.
    pub(super) takes: Vec<(PoolId, Resource)>,
    pub(super) placement: Vec<PoolId>,
    /// The functions that must be kept whole.
    pub(super) pieces: Vec<Function>,
    offers: Vec<(f64, PoolId)>,
    /// The pools that this request has looked at, and where the row of each starts in `slots`.
    known: Marks,
    rows: Vec<usize>,
    /// A slot for each piece in each row. The first row is that of the pool with relief.
    slots: Vec<Slot>,
    runs: Runs,
}

impl Draws {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            takes: Vec::new(),
            placement: Vec::new(),
            pieces: Vec::new(),
            offers: Vec::new(),
            known: Marks::new(network.pools().len()),
            rows: vec![0; network.pools().len()],
            slots: Vec::new(),
            runs: Runs::default(),
        }
    }

    /// Until it is called again, the view and the prices must stay as they are.
    #[inline]
    pub(crate) fn start(&mut self, request: &Request, view: &View<'_>) {
        self.pieces.clear();
        if view.whole {
            self.pieces.extend(request.pieces());
            self.known.clear();
            self.slots.resize(self.pieces.len(), Slot::default());
        }
    }

    /// The least that the request pays to these pools, which are in touch order, if it fits in them.
    #[inline]
    pub(crate) fn cheapest(
        &mut self,
        pools: &[PoolId],
        relief: Option<&Relief>,
        tolls: &mut Tolls<'_>,
    ) -> Option<f64> {
        self.takes.clear();
        self.placement.clear();
        match tolls.view.whole {
            true => self.place(pools, relief, tolls),
            false => self.split(pools, relief, tolls),
        }
    }

    /// Drains the cheapest pools first, and of equal ones the earliest.
    fn split(
        &mut self,
        pools: &[PoolId],
        relief: Option<&Relief>,
        tolls: &mut Tolls<'_>,
    ) -> Option<f64> {
        let view = tolls.view;
        let free = |pool| {
            let more = relief.filter(|relief| relief.0 == pool).map_or(0, |relief| relief.1[0]);
            view.free(pool) + Resource(more.into())
        };
        self.offers.clear();
        for &pool in pools.iter().filter(|&&pool| free(pool) > Resource::ZERO) {
            self.offers.push((tolls.price(Stock::Pool(pool, 0)), pool));
        }
        let (mut missing, mut total) = (tolls.request.min_resource, 0.0);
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
        relief: Option<&Relief>,
        tolls: &mut Tolls<'_>,
    ) -> Option<f64> {
        let length = self.pieces.len();
        self.runs.start(length);
        for &pool in pools {
            let row = self.row_of(pool, relief.filter(|relief| relief.0 == pool), tolls);
            self.runs.add_pool(&self.slots[row..][..length]);
        }
        self.runs.finish(pools, &mut self.placement)
    }

    #[inline(always)]
    fn row_of(&mut self, pool: PoolId, relief: Option<&Relief>, tolls: &mut Tolls<'_>) -> usize {
        let view = tolls.view;
        if self.known.insert(pool.index()) {
            self.rows[pool.index()] = self.slots.len();
            let empty = Room::new(pool, view);
            for (first, function) in self.pieces.iter().enumerate() {
                let price = Stock::of_pool(pool, view.network).enumerate().map(|(at, stock)| {
                    let need = function.need_of(at).0;
                    if need > 0 { to_float(need) * tolls.price(stock) } else { 0.0 }
                });
                let run_end = first + fitting(&self.pieces[first..], empty, view);
                self.slots.push(Slot { price: price.sum(), run_end });
            }
        }
        let row = self.rows[pool.index()];
        let Some((_, more)) = relief else { return row };
        let mut wider = Room::new(pool, view);
        wider.widen(more);
        for first in 0..self.pieces.len() {
            let run_end = first + fitting(&self.pieces[first..], wider, view);
            self.slots[first] = Slot { run_end, ..self.slots[row + first] };
        }
        0
    }
}

/// How many of these functions fit, one after another.
#[inline]
fn fitting(functions: &[Function], mut room: Room, view: &View<'_>) -> usize {
    functions.iter().take_while(|function| room.take(function, view)).count()
}
