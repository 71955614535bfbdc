//! What a request would gain from more free capacity, judged by its routes on the idle network.

use super::allocation::Allocator;
use super::constraint::Constraint;
use super::route_pricing::RoutePricing;
use super::shadow_prices::ShadowPrices;
use crate::limits;
use crate::model::{Network, PoolId, TimestampedSet};
use crate::routing::{Found, PoolSubsetSearch, is_closed, scarcest_resource};

/// With more pools in reach, any one matters little, so only a sample is charged, with more weight.
const MOST_POOLS_CHARGED: usize = 16;

/// The least that the request would pay if one constraint had more free capacity.
#[derive(Clone, Copy)]
struct Miss {
    constraint: Constraint,
    price: f64,
    /// The constraint's share of the gain.
    share: f64,
}

pub(super) struct NearMisses {
    misses: Vec<Miss>,
    /// The constraints that have a miss, and each one's position in `misses`.
    known: TimestampedSet,
    positions: Vec<usize>,
}

impl NearMisses {
    pub(super) fn new(network: &Network) -> Self {
        let constraints = Constraint::count(network);
        let (known, positions) = (TimestampedSet::new(constraints), vec![0; constraints]);
        Self { misses: Vec::new(), known, positions }
    }

    /// Charges each constraint whose holders keep the request from a lower price than its best one.
    pub(super) fn charge_holders(
        &mut self,
        pricing: &mut RoutePricing,
        prices: &mut ShadowPrices<'_>,
    ) {
        self.known.clear();
        pricing.for_each_alternative(prices, |route, allocator, prices| {
            self.evaluate(route, allocator, prices)
        });
        for Miss { constraint, price, share } in self.misses.drain(..) {
            prices.charge(constraint, price, share);
        }
    }

    fn evaluate(
        &mut self,
        route: Found<'_>,
        allocator: &mut Allocator,
        prices: &mut ShadowPrices<'_>,
    ) {
        let (Found { edges, pools }, request, view) = (route, prices.request, prices.view);
        let links = prices.of_links(edges);
        if links >= prices.ceiling() {
            return;
        }
        let as_it_is = allocator.cheapest(pools, None, prices);
        let closed = edges.iter().filter(|&&edge| is_closed(edge, edges, view));
        let closed = closed.filter_map(|&edge| Constraint::of_edge(edge, view.network));
        // Links in a row carry the same requests and fill together, so they share one gain.
        if let count @ 1.. = closed.clone().count() {
            let would_open = |link: Constraint| {
                link.free(view) + u128::from(prices.release(link)) >= request.bandwidth.0
            };
            if let Some(pool_price) = as_it_is.filter(|_| closed.clone().all(would_open)) {
                let (price, share) = (links + pool_price, 1.0 / count as f64);
                closed.for_each(|constraint| self.note(Miss { constraint, price, share }, prices));
            }
            return;
        }
        for &pool in pools {
            if let Some(more) = release_of(pool, prices)
                && let Some(pool_price) = allocator.cheapest(pools, Some(&(pool, more)), prices)
                && as_it_is.is_none_or(|as_it_is| pool_price < as_it_is)
            {
                let constraint = Constraint::Pool(pool, scarcest_resource(pool, request, view));
                self.note(Miss { constraint, price: links + pool_price, share: 1.0 }, prices);
            }
        }
    }

    /// Keeps one miss per constraint: that with the fewest others at fault, then the lowest price.
    fn note(&mut self, miss: Miss, prices: &ShadowPrices<'_>) {
        if miss.price >= prices.ceiling() {
            return;
        }
        let index = miss.constraint.index(prices.view.network);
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

/// Like [`NearMisses::charge_holders`], for a request that the pool-subset search serves.
pub(super) fn charge_pools(search: &mut PoolSubsetSearch, prices: &mut ShadowPrices<'_>) {
    let (demand, ceiling) = (prices.request.min_resource.0 as u64, prices.ceiling());
    let pools = search.pools().len();
    let stride = pools.div_ceil(MOST_POOLS_CHARGED).max(1);
    for position in (prices.request.id as usize % stride..pools).step_by(stride) {
        let pool = search.pools()[position].pool;
        let (constraint, usable) = (Constraint::Pool(pool, 0), prices.view.usable(pool, demand));
        let amount = usable.saturating_add(prices.release(constraint)).min(demand);
        if amount != usable
            && let paid = prices.price(constraint) * amount as f64
            && let Some(price) = search.cheapest_with(position, paid, demand - amount, ceiling)
        {
            prices.charge(constraint, price, stride as f64);
        }
    }
}

/// What a typical holder would release of each resource that the pool is short of, if anything.
fn release_of(pool: PoolId, prices: &ShadowPrices<'_>) -> Option<[u64; limits::RESOURCES]> {
    let mut more = [0; limits::RESOURCES];
    for (more, constraint) in more.iter_mut().zip(Constraint::of_pool(pool, prices.view.network)) {
        if constraint.free(prices.view) < constraint.demand_of(prices.request) {
            *more = prices.release(constraint);
        }
    }
    more.iter().any(|&more| more > 0).then_some(more)
}
