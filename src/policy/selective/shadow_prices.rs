//! Shadow prices: the implied costs, discounted for the free capacity that one request finds. The
//! request's losses and allocation are recorded here as evidence for later prices.

use super::constraint::Constraint;
use super::costs::{ImpliedCosts, Loss};
use super::holding::HoldingTime;
use crate::model::{EdgeId, Network, Request, Tariff, TimestampedSet, View, to_float};

/// A floor that keeps a discount from reaching 0.
const LEAST_EXPONENT: f64 = -200.0;

/// A cache of the present request's discount on each constraint.
pub(super) struct Discounts {
    known: TimestampedSet,
    by_constraint: Vec<f64>,
}

impl Discounts {
    pub(super) fn new(network: &Network) -> Self {
        let constraints = Constraint::count(network);
        Self { known: TimestampedSet::new(constraints), by_constraint: vec![0.0; constraints] }
    }
}

/// One request's prices, per fixed-point unit of amount and per unit of time.
pub(super) struct ShadowPrices<'a> {
    pub(super) request: &'a Request,
    pub(super) view: &'a View<'a>,
    costs: &'a mut ImpliedCosts,
    discounts: &'a mut Discounts,
    holding_time: HoldingTime,
    revenue: f64,
    /// The price at which the request is admitted, once it is.
    accepted_price: Option<f64>,
}

impl<'a> ShadowPrices<'a> {
    #[inline]
    pub(super) fn new(
        request: &'a Request,
        view: &'a View<'a>,
        holding_time: HoldingTime,
        costs: &'a mut ImpliedCosts,
        discounts: &'a mut Discounts,
    ) -> Self {
        let tariff = Tariff::of(request, view.tariffs);
        let revenue = tariff.per_request
            + tariff.revenue_rate(request, request.min_resource) * holding_time.length;
        discounts.known.clear();
        Self { request, view, costs, discounts, holding_time, revenue, accepted_price: None }
    }

    /// Records the arrival. Call it once for each, before the decision.
    #[inline]
    pub(super) fn observe(&mut self) {
        self.costs.note_offer(self.request.arrival, self.revenue);
    }

    /// The price of one fixed-point unit of a constraint.
    #[inline(always)]
    pub(super) fn price(&mut self, constraint: Constraint) -> f64 {
        self.costs.terms(constraint, self.view.network).when_full * self.discount(constraint)
    }

    /// The price of one fixed-point unit of an edge's bandwidth, or 0 if it has no limit.
    #[inline]
    pub(super) fn of_edge(&mut self, edge: EdgeId) -> f64 {
        Constraint::of_edge(edge, self.view.network)
            .map_or(0.0, |constraint| self.price(constraint))
    }

    /// What the request's bandwidth costs on these edges.
    #[inline]
    pub(super) fn of_links(&mut self, edges: &[EdgeId]) -> f64 {
        if !self.view.limits_bandwidth() {
            return 0.0;
        }
        self.view.bandwidth_demand as f64
            * edges.iter().map(|&edge| self.of_edge(edge)).sum::<f64>()
    }

    /// Returns whether the request earns at least what it would cost others at this price.
    /// If it could be declined, only the justified share of that cost counts.
    #[inline]
    pub(super) fn accept_price(&mut self, price: f64, may_decline: bool) -> bool {
        let cost = price * self.holding_time.length;
        let is_worth_it = cost <= self.revenue
            || self.costs.are_nominal()
            || (may_decline && cost * self.costs.justified_share() <= self.revenue);
        self.accepted_price = is_worth_it.then_some(price);
        is_worth_it
    }

    /// Only a price below this would leave the request better off than it is.
    #[inline]
    pub(super) fn ceiling(&self) -> f64 {
        self.accepted_price.unwrap_or(f64::INFINITY).min(self.revenue / self.holding_time.length)
    }

    #[inline(always)]
    fn discount(&mut self, constraint: Constraint) -> f64 {
        let index = constraint.index(self.view.network);
        if self.discounts.known.insert(index) {
            self.discounts.by_constraint[index] = self.work_out_discount(constraint);
        }
        self.discounts.by_constraint[index]
    }

    /// In Erlang's loss system, each server that a call leaves free multiplies its cost by about
    /// the utilisation. Here a server is the capacity that a typical request needs.
    #[inline(always)]
    fn work_out_discount(&self, constraint: Constraint) -> f64 {
        let (terms, share) =
            (self.costs.terms(constraint, self.view.network), self.holding_time.present_share);
        let demand = to_float(constraint.demand_of(self.request));
        let left = share * (to_float(constraint.free(self.view)) - demand).max(0.0)
            + (1.0 - share) * (terms.mean_free - demand).max(0.0);
        if left == 0.0 {
            return 1.0;
        }
        let server = if terms.typical_demand > 0.0 { terms.typical_demand } else { demand };
        libm::exp((terms.log_utilisation * left / server).max(LEAST_EXPONENT))
    }

    /// How much of the constraint a typical holder would release by departing.
    #[inline(always)]
    pub(super) fn release(&self, constraint: Constraint) -> u64 {
        let take = self.costs.terms(constraint, self.view.network).typical_take;
        // With few distinct sizes the mean can lie just below the usual one, and then no request
        // would ever fit in the release. So a take that is near the demand is rounded up to it.
        let demand = constraint.demand_of(self.request) as u64;
        let take = take as u64;
        let take = if demand <= take + take / 4 { take.max(demand) } else { take };
        u128::from(take).min(constraint.held(self.view)) as u64
    }

    /// Records that the request would pay `price` after a [`release`](Self::release) of this
    /// constraint. Each holder of the constraint is charged the saving, times `weight`.
    pub(super) fn charge(&mut self, constraint: Constraint, price: f64, weight: f64) {
        let (release, length) = (self.release(constraint) as f64, self.holding_time.length);
        let forgone = self
            .accepted_price
            .map_or(self.revenue, |accepted_price| self.revenue.min(accepted_price * length));
        let gain = forgone - price * length;
        if release > 0.0 && gain > 0.0 {
            let holders = weight * to_float(constraint.held(self.view)) / release;
            let demand = to_float(constraint.demand_of(self.request));
            let amount = release.min(demand);
            let demanded = holders * demand * length;
            let loss = Loss {
                surplus: holders * gain,
                displaced: holders * amount * length * self.discount(constraint),
                unpaid: if self.accepted_price.is_some() { 0.0 } else { holders * price * length },
                demanded,
                willingness_to_pay: holders * gain + demanded * self.price(constraint),
            };
            self.costs.note_loss(constraint, loss, self.view.network);
        }
    }

    /// Records what the request takes of a constraint.
    #[inline]
    pub(super) fn take(&mut self, constraint: Constraint, amount: u128) {
        let (discount, network) = (self.discount(constraint), self.view.network);
        let amounts = [amount, constraint.demand_of(self.request)].map(to_float);
        self.costs.note_take(constraint, amounts, self.holding_time.length, discount, network);
    }
}
