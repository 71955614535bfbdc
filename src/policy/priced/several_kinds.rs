//! `priced` where bandwidth or further resources can run out too.

use crate::error::Result;
use crate::model::{Network, Request, to_float};
use crate::policy::prices::Prices;
use crate::policy::quote::Quotes;
use crate::policy::search::Budget;
use crate::policy::shortage::Shortage;
use crate::policy::stock::{PriceList, Stock};
use crate::policy::{Algorithm, Decision, View};

/// The steps of each search for what a rejected request found too full.
const BLAME_BUDGET: u64 = 2000;

pub(super) struct SeveralKinds {
    examine: u64,
    budget: u64,
    prices: Prices,
    quotes: Quotes,
    shortage: Shortage,
}

/// A request pays for the share of a stock that it takes, so the units of the kinds do not matter.
struct ByShare<'a>(&'a Prices, &'a Network);

impl PriceList for ByShare<'_> {
    #[inline]
    fn price(&mut self, stock: Stock) -> f64 {
        let Self(prices, network) = *self;
        prices.of(stock, network) as f64 / to_float(stock.capacity(network).max(1))
    }
}

impl SeveralKinds {
    pub(super) fn new(network: &Network, examine: u64, budget: u64) -> Self {
        let (prices, quotes) = (Prices::new(network), Quotes::new(network));
        Self { examine, budget, prices, quotes, shortage: Shortage::new(network) }
    }

    fn blame(&mut self, request: &Request, view: &View<'_>) {
        self.shortage.examine(request, view, self.budget.min(BLAME_BUDGET));
        let Shortage { pools, edges, .. } = &self.shortage;
        let pools = pools.iter().map(|&(pool, resource)| Stock::Pool(pool, resource));
        let links = edges.iter().filter_map(|&edge| Stock::of_edge(edge, view.network));
        pools.chain(links).for_each(|stock| self.prices.blame(stock, view.network));
    }
}

impl Algorithm for SeveralKinds {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        let is_new = self.prices.observe(request.id, view);
        let mut budget = Budget::new(self.budget, view);
        let prices = &mut ByShare(&self.prices, view.network);
        self.quotes.start(request, view);
        self.quotes.shop_around(self.examine, request, view, prices, &mut budget);
        if self.quotes.least().is_none() && is_new {
            self.blame(request, view);
        }
        Ok(self.quotes.decision(&budget))
    }
}
