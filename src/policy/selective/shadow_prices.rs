//! The implied costs as one request meets them, and what it adds to the evidence for them.

use super::constraint::Stock;
use super::costs::{ImpliedCosts, Loss};
use super::holding::Stay;
use crate::model::{EdgeId, Marks, Network, Request, Tariff, View, to_float};

/// It keeps a discount from reaching 0.
const LEAST_EXPONENT: f64 = -200.0;

/// The discount on each stock that the present request has asked about.
pub(super) struct Discounts {
    known: Marks,
    by_stock: Vec<f64>,
}

impl Discounts {
    pub(super) fn new(network: &Network) -> Self {
        let stocks = Stock::count(network);
        Self { known: Marks::new(stocks), by_stock: vec![0.0; stocks] }
    }
}

/// Its prices are for each step and unit of time.
pub(super) struct Tolls<'a> {
    pub(super) request: &'a Request,
    pub(super) view: &'a View<'a>,
    costs: &'a mut ImpliedCosts,
    discounts: &'a mut Discounts,
    stay: Stay,
    revenue: f64,
    /// The price at which the request is admitted, once it is.
    agreed: Option<f64>,
}

impl<'a> Tolls<'a> {
    #[inline]
    pub(super) fn new(
        request: &'a Request,
        view: &'a View<'a>,
        stay: Stay,
        costs: &'a mut ImpliedCosts,
        discounts: &'a mut Discounts,
    ) -> Self {
        let tariff = Tariff::of(request, view.tariffs);
        let revenue = tariff.per_request + tariff.rent(request, request.min_resource) * stay.length;
        discounts.known.clear();
        Self { request, view, costs, discounts, stay, revenue, agreed: None }
    }

    /// Call it once for each arrival, before it is judged.
    #[inline]
    pub(super) fn observe(&mut self) {
        self.costs.note_offer(self.request.arrival, self.revenue);
    }

    /// What one step of a stock costs.
    #[inline(always)]
    pub(super) fn price(&mut self, stock: Stock) -> f64 {
        self.costs.terms(stock, self.view.network).when_full * self.discount(stock)
    }

    /// The price of one step of bandwidth on an edge, which is 0 if it has no limit.
    #[inline]
    pub(super) fn of_edge(&mut self, edge: EdgeId) -> f64 {
        Stock::of_edge(edge, self.view.network).map_or(0.0, |stock| self.price(stock))
    }

    /// What the request's bandwidth costs on these edges.
    #[inline]
    pub(super) fn of_links(&mut self, edges: &[EdgeId]) -> f64 {
        if !self.view.limits_bandwidth() {
            return 0.0;
        }
        self.view.wanted as f64 * edges.iter().map(|&edge| self.of_edge(edge)).sum::<f64>()
    }

    /// Returns whether the request earns at least what it would cost others at this price.
    /// If it could be declined, only the justified share of that cost counts.
    #[inline]
    pub(super) fn agree(&mut self, price: f64, may_decline: bool) -> bool {
        let cost = price * self.stay.length;
        let is_worth_it = cost <= self.revenue
            || self.costs.are_nominal()
            || (may_decline && cost * self.costs.justified_share() <= self.revenue);
        self.agreed = is_worth_it.then_some(price);
        is_worth_it
    }

    /// Only a price below this would leave the request better off than it is.
    #[inline]
    pub(super) fn ceiling(&self) -> f64 {
        self.agreed.unwrap_or(f64::INFINITY).min(self.revenue / self.stay.length)
    }

    #[inline(always)]
    fn discount(&mut self, stock: Stock) -> f64 {
        let index = stock.index(self.view.network);
        if self.discounts.known.insert(index) {
            self.discounts.by_stock[index] = self.work_out_discount(stock);
        }
        self.discounts.by_stock[index]
    }

    /// In Erlang's loss system, each server that a call leaves free multiplies its cost by about the
    /// utilisation. Here room for a typical request stands for a server.
    #[inline(always)]
    fn work_out_discount(&self, stock: Stock) -> f64 {
        let (terms, share) = (self.costs.terms(stock, self.view.network), self.stay.present_share);
        let wanted = to_float(stock.wanted_by(self.request));
        let left = share * (to_float(stock.free(self.view)) - wanted).max(0.0)
            + (1.0 - share) * (terms.mean_free - wanted).max(0.0);
        if left == 0.0 {
            return 1.0;
        }
        let server = if terms.typical_demand > 0.0 { terms.typical_demand } else { wanted };
        libm::exp((terms.log_utilisation * left / server).max(LEAST_EXPONENT))
    }

    /// What the stock would have more if a typical tenant were not there.
    #[inline(always)]
    pub(super) fn relief(&self, stock: Stock) -> u64 {
        let take = self.costs.terms(stock, self.view.network).typical_take;
        // Where sizes are few, a mean just below the usual one must not fall short of every request.
        let wanted = stock.wanted_by(self.request) as u64;
        let take = take as u64;
        let take = if wanted <= take + take / 4 { take.max(wanted) } else { take };
        u128::from(take).min(stock.held(self.view)) as u64
    }

    /// Notes that with the [`relief`](Self::relief) of this stock the request would pay `price`.
    /// Each of the stock's tenants is charged the difference, times `weight`.
    pub(super) fn charge(&mut self, stock: Stock, price: f64, weight: f64) {
        let (relief, length) = (self.relief(stock) as f64, self.stay.length);
        let forgone = self.agreed.map_or(self.revenue, |agreed| self.revenue.min(agreed * length));
        let gain = forgone - price * length;
        if relief > 0.0 && gain > 0.0 {
            let tenants = weight * to_float(stock.held(self.view)) / relief;
            let wanted = to_float(stock.wanted_by(self.request));
            let amount = relief.min(wanted);
            let demanded = tenants * wanted * length;
            let loss = Loss {
                surplus: tenants * gain,
                displaced: tenants * amount * length * self.discount(stock),
                unpaid: if self.agreed.is_some() { 0.0 } else { tenants * price * length },
                demanded,
                bid: tenants * gain + demanded * self.price(stock),
            };
            self.costs.note_loss(stock, loss, self.view.network);
        }
    }

    /// Notes what the request takes of a stock.
    #[inline]
    pub(super) fn take(&mut self, stock: Stock, amount: u128) {
        let (discount, network) = (self.discount(stock), self.view.network);
        let amounts = [amount, stock.wanted_by(self.request)].map(to_float);
        self.costs.note_take(stock, amounts, self.stay.length, discount, network);
    }
}
