//! What a request would gain from more room, judged by the routes that the idle network offers it.

use super::allocation::Draws;
use super::constraint::Stock;
use super::route_pricing::Quotes;
use super::shadow_prices::Tolls;
use crate::limits;
use crate::model::{Marks, Network, PoolId};
use crate::routing::{Found, Shopping, is_closed, scarcest_resource};

/// A request with more pools in reach loses little to any one, so a sample of them is charged for all.
const MOST_POOLS_CHARGED: usize = 16;

/// The least that the request would pay if one stock had more room.
#[derive(Clone, Copy)]
struct Miss {
    stock: Stock,
    price: f64,
    /// The stock's share of the gain.
    share: f64,
}

pub(super) struct NearMisses {
    misses: Vec<Miss>,
    /// The stocks that have a miss, and where it is.
    known: Marks,
    positions: Vec<usize>,
}

impl NearMisses {
    pub(super) fn new(network: &Network) -> Self {
        let stocks = Stock::count(network);
        let (known, positions) = (Marks::new(stocks), vec![0; stocks]);
        Self { misses: Vec::new(), known, positions }
    }

    /// Charges each stock whose tenants keep the request from a better price than its quote.
    pub(super) fn charge_tenants(&mut self, quotes: &mut Quotes, tolls: &mut Tolls<'_>) {
        self.known.clear();
        quotes.for_each_alternative(tolls, |route, draws, tolls| self.weigh(route, draws, tolls));
        for Miss { stock, price, share } in self.misses.drain(..) {
            tolls.charge(stock, price, share);
        }
    }

    fn weigh(&mut self, route: Found<'_>, draws: &mut Draws, tolls: &mut Tolls<'_>) {
        let (Found { edges, pools }, request, view) = (route, tolls.request, tolls.view);
        let links = tolls.of_links(edges);
        if links >= tolls.ceiling() {
            return;
        }
        let as_it_is = draws.cheapest(pools, None, tolls);
        let closed = edges.iter().filter(|&&edge| is_closed(edge, edges, view));
        let closed = closed.filter_map(|&edge| Stock::of_edge(edge, view.network));
        // Links in a row carry the same requests and fill together, so they share one gain.
        if let count @ 1.. = closed.clone().count() {
            let would_open = |link: Stock| {
                link.free(view) + u128::from(tolls.relief(link)) >= request.bandwidth.0
            };
            if let Some(draw) = as_it_is.filter(|_| closed.clone().all(would_open)) {
                let (price, share) = (links + draw, 1.0 / count as f64);
                closed.for_each(|stock| self.note(Miss { stock, price, share }, tolls));
            }
            return;
        }
        for &pool in pools {
            if let Some(more) = relief_of(pool, tolls)
                && let Some(draw) = draws.cheapest(pools, Some(&(pool, more)), tolls)
                && as_it_is.is_none_or(|as_it_is| draw < as_it_is)
            {
                let stock = Stock::Pool(pool, scarcest_resource(pool, request, view));
                self.note(Miss { stock, price: links + draw, share: 1.0 }, tolls);
            }
        }
    }

    /// Keeps each stock's miss with the fewest others at fault, and then the lowest price.
    fn note(&mut self, miss: Miss, tolls: &Tolls<'_>) {
        if miss.price >= tolls.ceiling() {
            return;
        }
        let index = miss.stock.index(tolls.view.network);
        if self.known.insert(index) {
            self.positions[index] = self.misses.len();
            self.misses.push(miss);
        }
        let kept = &mut self.misses[self.positions[index]];
        if (miss.share, -miss.price) > (kept.share, -kept.price) {
            *kept = miss;
        }
    }
}

/// Like [`NearMisses::charge_tenants`], for a request that the search over pools serves.
pub(super) fn charge_pools(search: &mut Shopping, tolls: &mut Tolls<'_>) {
    let (demand, ceiling) = (tolls.request.min_resource.0 as u64, tolls.ceiling());
    let pools = search.pools().len();
    let stride = pools.div_ceil(MOST_POOLS_CHARGED).max(1);
    for position in (tolls.request.id as usize % stride..pools).step_by(stride) {
        let pool = search.pools()[position].pool;
        let (stock, usable) = (Stock::Pool(pool, 0), tolls.view.usable(pool, demand));
        let amount = usable.saturating_add(tolls.relief(stock)).min(demand);
        if amount != usable
            && let paid = tolls.price(stock) * amount as f64
            && let Some(price) = search.cheapest_with(position, paid, demand - amount, ceiling)
        {
            tolls.charge(stock, price, stride as f64);
        }
    }
}

/// What a typical tenant would give back of each resource that the pool is short of, if anything.
fn relief_of(pool: PoolId, tolls: &Tolls<'_>) -> Option<[u64; limits::RESOURCES]> {
    let mut more = [0; limits::RESOURCES];
    for (more, stock) in more.iter_mut().zip(Stock::of_pool(pool, tolls.view.network)) {
        if stock.free(tolls.view) < stock.wanted_by(tolls.request) {
            *more = tolls.relief(stock);
        }
    }
    more.iter().any(|&more| more > 0).then_some(more)
}
