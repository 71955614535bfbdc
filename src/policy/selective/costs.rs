//! Online estimates of implied costs. A capacity constraint's implied cost is the surplus that
//! later requests lose when one unit of it is held for one unit of time.
//!
//! The estimate is losses ÷ exposure, but higher prices make losses smaller. To keep prices from
//! overshooting, what the losing request would have paid is added to the losses, and what it would
//! have held to the exposure. This is a step of Newton's method.

use super::constraint::Constraint;
use super::traffic::Traffic;
use crate::limits;
use crate::model::{Network, Time, View, to_float};

/// The averaging window, in arrivals, of the overall price level and the mean utilisations.
const SHORT_WINDOW: f64 = 2000.0;
/// The window of the constraints' relative prices. More constraints need more evidence.
const LONG_WINDOW: f64 = 50_000.0;
const LONG_WINDOW_PER_CONSTRAINT: f64 = 300.0;
/// A review recomputes all prices. Reviews are spaced so that the work per arrival is this many
/// constraints, up to the longest gap below.
const CONSTRAINTS_REVIEWED_PER_ARRIVAL: usize = 2;
const MOST_ARRIVALS_BETWEEN_REVIEWS: usize = 1024;
/// A prior of this many typical losses per constraint, so that no price rests on a few rare events.
const PRIOR_LOSSES: f64 = 3.0;
/// Until a loss is seen, this tiny price spreads requests over the least utilised constraints.
const NOMINAL_PRICE: f64 = 1e-60;
/// A floor that keeps a discount from reaching 0.
const LEAST_UTILISATION: f64 = 0.001;
/// Below 1, so that no request is declined in favour of others that earn just as much.
const MOST_OF_WILLINGNESS: f64 = 0.95;

/// The surplus that one request lost because a constraint was in use. Every field is summed over
/// the active requests that hold the constraint.
pub(super) struct Loss {
    pub(super) surplus: f64,
    /// The amount × duration that the request would have taken of the constraint, discounted.
    pub(super) displaced: f64,
    /// What the request would have paid for all constraints if it was rejected, and otherwise 0.
    pub(super) unpaid: f64,
    /// The most that the request could have taken of the constraint × its duration, undiscounted.
    pub(super) demanded: f64,
    /// The most that the request could have paid for `demanded`: its surplus plus the present
    /// price.
    pub(super) willingness_to_pay: f64,
}

/// Exponentially weighted sums for one constraint.
#[derive(Clone, Copy, Default)]
struct Evidence {
    losses: Losses,
    displaced: f64,
    demanded: f64,
    willingness_to_pay: f64,
    /// The amount held, integrated over time.
    held: f64,
    /// The amounts times the durations that requests took, before and after their discounts.
    usage: f64,
    discounted_usage: f64,
    taken: f64,
    taken_squared: f64,
    /// Each amount taken, times the most that its request could have taken.
    taken_by_demand: f64,
}

#[derive(Clone, Copy, Default)]
struct Losses {
    sum: f64,
    squares: f64,
}

impl Evidence {
    fn decay(&mut self, kept: f64) {
        let Self {
            losses,
            displaced,
            demanded,
            willingness_to_pay,
            held,
            usage,
            discounted_usage,
            ..
        } = self;
        let takes = [&mut self.taken, &mut self.taken_squared, &mut self.taken_by_demand];
        let sums = [
            &mut losses.sum,
            displaced,
            demanded,
            willingness_to_pay,
            held,
            usage,
            discounted_usage,
        ];
        sums.into_iter().chain(takes).for_each(|sum| *sum *= kept);
        losses.squares *= kept * kept;
    }

    fn mean_discount(&self) -> f64 {
        if self.discounted_usage > 0.0 { self.discounted_usage / self.usage } else { 1.0 }
    }

    /// The amount × time by which the losses are divided to give a price.
    fn exposure(&self) -> f64 {
        self.held * self.mean_discount() + self.displaced
    }
}

/// The terms of one constraint's price, fixed until the next review.
#[derive(Clone, Copy, Default)]
pub(super) struct PriceTerms {
    /// The undiscounted price, paid by a request that may leave nothing free.
    pub(super) when_full: f64,
    pub(super) log_utilisation: f64,
    pub(super) mean_free: f64,
    /// The size-weighted mean of the amounts that requests took; 0 if nothing was ever taken.
    pub(super) typical_take: f64,
    /// The mean, with the same weights, of those requests' whole demand for this kind of resource.
    pub(super) typical_demand: f64,
    utilisation: f64,
}

/// The recent rate of loss that all active requests together cause to others. Prices are scaled so
/// that the active requests pay exactly this rate, which lets prices follow a changing load.
#[derive(Default)]
struct PriceLevel {
    loss_rate: f64,
    loss: f64,
    time: f64,
}

pub(super) struct ImpliedCosts {
    constraints: Vec<Constraint>,
    evidence: Vec<Evidence>,
    terms: Vec<PriceTerms>,
    level: PriceLevel,
    traffic: Traffic,
    /// The share of the undiscounted prices that the losing requests could have paid, at most 1.
    /// Free capacity is worth no more than that. Prices overshoot when a peak fills constraints
    /// whose mean discount was measured under light load.
    affordable: f64,
    arrivals: usize,
    arrivals_between_reviews: usize,
    next_review: usize,
    reviewed_at: Option<Time>,
}

impl ImpliedCosts {
    pub(super) fn new(network: &Network) -> Self {
        let (constraints, count) =
            (Vec::from_iter(Constraint::all(network)), Constraint::count(network));
        let between = constraints.len().div_ceil(CONSTRAINTS_REVIEWED_PER_ARRIVAL);
        Self {
            constraints,
            evidence: vec![Evidence::default(); count],
            terms: vec![PriceTerms::default(); count],
            level: PriceLevel::default(),
            traffic: Traffic::default(),
            affordable: 1.0,
            arrivals: 0,
            arrivals_between_reviews: between.clamp(1, MOST_ARRIVALS_BETWEEN_REVIEWS),
            next_review: 0,
            reviewed_at: None,
        }
    }

    #[inline(always)]
    pub(super) fn terms(&self, constraint: Constraint, network: &Network) -> &PriceTerms {
        &self.terms[constraint.index(network)]
    }

    /// Whether the prices rest on no observed loss, and so cannot justify declining a request.
    #[inline]
    pub(super) fn are_nominal(&self) -> bool {
        self.level.loss_rate == 0.0
    }

    /// Call it once for each arrival.
    #[inline]
    pub(super) fn observe(&mut self, now: Time, view: &View<'_>) {
        if self.arrivals == self.next_review {
            self.next_review += self.arrivals_between_reviews;
            let elapsed = now - self.reviewed_at.replace(now).unwrap_or(now);
            self.measure(elapsed.to_f64(), view);
            self.set_prices(view.network);
        }
        self.arrivals += 1;
    }

    /// Records an arrival's revenue. Call it once for each arrival, before the decision.
    #[inline]
    pub(super) fn note_offer(&mut self, now: Time, revenue: f64) {
        let memory = SHORT_WINDOW.min(self.arrivals as f64 / 2.0);
        self.traffic.observe(now, revenue, memory / (memory + 1.0));
    }

    /// The share of a price that is a reason to decline. Prices lag behind a changing load, and one
    /// that is too high can leave the network idle, while one that is too low only forgoes a gain.
    ///
    /// Losses fall much faster than the load does, hence the cube.
    pub(super) fn justified_share(&self) -> f64 {
        let left = self.traffic.share_left();
        self.affordable * left * left * left
    }

    pub(super) fn note_loss(&mut self, constraint: Constraint, loss: Loss, network: &Network) {
        let index = constraint.index(network);
        let gross = loss.surplus + loss.displaced * self.terms[index].when_full;
        let evidence = &mut self.evidence[index];
        evidence.losses.sum += gross;
        evidence.losses.squares += gross * gross;
        evidence.displaced += loss.displaced;
        evidence.demanded += loss.demanded;
        evidence.willingness_to_pay += loss.willingness_to_pay;
        self.traffic.note_loss(loss.surplus);
        self.level.loss += loss.surplus;
        if !self.are_nominal() {
            self.level.loss += loss.unpaid;
            self.level.time += loss.unpaid / self.level.loss_rate;
        }
    }

    #[inline]
    pub(super) fn note_take(
        &mut self,
        constraint: Constraint,
        [amount, demand]: [f64; 2],
        duration: f64,
        discount: f64,
        network: &Network,
    ) {
        let evidence = &mut self.evidence[constraint.index(network)];
        evidence.usage += amount * duration;
        evidence.discounted_usage += amount * duration * discount;
        evidence.taken += amount;
        evidence.taken_squared += amount * amount;
        evidence.taken_by_demand += amount * demand;
    }

    /// The decay factor of evidence at a review. The window is shorter early in a run, so that the
    /// start is soon forgotten.
    fn kept(&self, memory: f64) -> f64 {
        let memory = memory.min(self.arrivals as f64 / 2.0);
        memory / (memory + self.arrivals_between_reviews as f64)
    }

    /// Updates the evidence, assuming that what is held now was held since the last review.
    fn measure(&mut self, elapsed: f64, view: &View<'_>) {
        let long =
            self.kept(LONG_WINDOW.max(LONG_WINDOW_PER_CONSTRAINT * self.constraints.len() as f64));
        let short = self.kept(SHORT_WINDOW);
        for constraint in &self.constraints {
            let index = constraint.index(view.network);
            let (evidence, terms) = (&mut self.evidence[index], &mut self.terms[index]);
            let [held, capacity] =
                [constraint.held(view), constraint.capacity(view.network)].map(to_float);
            evidence.held += held * elapsed;
            let utilisation = short * terms.utilisation + (1.0 - short) * held / capacity;
            terms.utilisation = utilisation.max(LEAST_UTILISATION);
            terms.log_utilisation = libm::log(terms.utilisation);
            terms.mean_free = capacity * (1.0 - terms.utilisation);
            if evidence.taken > 0.0 {
                terms.typical_take = evidence.taken_squared / evidence.taken;
                terms.typical_demand = evidence.taken_by_demand / evidence.taken;
            }
            evidence.decay(long);
        }
        let PriceLevel { loss_rate, loss, time } = &mut self.level;
        (*loss, *time) = (short * *loss, short * (*time + elapsed));
        // Without a floor, a long spell of light load would make prices too small to divide by.
        *loss_rate = Some(*loss / *time)
            .filter(|loss_rate| loss_rate.is_finite() && *loss_rate > NOMINAL_PRICE)
            .unwrap_or(0.0);
    }

    fn set_prices(&mut self, network: &Network) {
        let mut kinds = [(Losses::default(), 0.0); limits::RESOURCES + 1];
        for constraint in &self.constraints {
            let (evidence, (losses, exposure)) =
                (&self.evidence[constraint.index(network)], &mut kinds[constraint.kind()]);
            losses.sum += evidence.losses.sum;
            losses.squares += evidence.losses.squares;
            *exposure += evidence.exposure();
        }
        // The prior losses are at the mean price of the kind, times the constraint's utilisation.
        let priors = kinds.map(|(losses, exposure)| {
            let loss = PRIOR_LOSSES * losses.squares / losses.sum;
            (losses.squares.is_normal() && exposure.is_normal())
                .then(|| (loss, exposure * (loss / losses.sum)))
        });
        let mut loss_rate = 0.0;
        for constraint in &self.constraints {
            let index = constraint.index(network);
            let (evidence, terms) = (&self.evidence[index], &mut self.terms[index]);
            terms.when_full = priors[constraint.kind()].map_or(0.0, |(loss, exposure)| {
                (evidence.losses.sum + loss * terms.utilisation) / (evidence.exposure() + exposure)
            });
            let held = to_float(constraint.capacity(network)) * terms.utilisation;
            loss_rate += terms.when_full * held * evidence.mean_discount();
        }
        let scale = if loss_rate > 0.0 { self.level.loss_rate / loss_rate } else { 0.0 };
        let (mut willingness_to_pay, mut asked) = (0.0, 0.0);
        for constraint in &self.constraints {
            let index = constraint.index(network);
            let (evidence, terms) = (&self.evidence[index], &mut self.terms[index]);
            terms.when_full = scale * terms.when_full + NOMINAL_PRICE * terms.utilisation;
            willingness_to_pay += evidence.willingness_to_pay;
            asked += terms.when_full * evidence.demanded;
        }
        self.affordable = (MOST_OF_WILLINGNESS * willingness_to_pay / asked).min(1.0);
    }
}
