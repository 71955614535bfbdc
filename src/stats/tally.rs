//! What one class's requests add up to.

use super::load::{Accrued, Booking, Held, Load};
use super::summary::Totals;
use crate::model::{Outcome, Reason, Record, Resource, Time, ratio};

#[derive(Clone, Default)]
pub(super) struct Tally {
    accepted: u64,
    approximate: u64,
    rejections: [u64; Reason::ALL.len()],
    demanded: Resource,
    granted: Resource,
    held: Held,
    revenue: Accrued<f64>,
}

impl Tally {
    /// Revenue and carried load are booked for the whole holding time at once.
    #[inline]
    pub(super) fn count(&mut self, record: &Record<'_>) {
        let request = record.request;
        self.demanded += request.min_resource;
        self.held.count(record);
        match record.outcome {
            Outcome::Accepted => self.accepted += 1,
            Outcome::Approximate => self.approximate += 1,
            Outcome::Rejected(reason) => self.rejections[reason as usize] += 1,
        }
        if record.outcome.is_admitted() {
            self.granted += request.min_resource.min(record.resource);
            self.revenue.add(record.revenue);
            if request.holding == Time::FOREVER {
                self.revenue.add_for_ever(record.revenue_rate, request.arrival);
            }
        }
    }

    /// Takes back what was booked for the time after `now`.
    pub(super) fn refund(&mut self, booking: &Booking, now: Time) {
        self.revenue.take_back(booking.revenue_rate, now, booking.remaining(now));
        self.held.take_back(booking.carried(), now, booking.remaining(now));
    }

    pub(super) fn load(tallies: &[Self], end: Time) -> Load {
        tallies.iter().fold(Load::default(), |sum, tally| sum + tally.held.until(end))
    }

    pub(super) fn totals(tallies: &[Self], end: Time) -> Totals {
        let count = |of: &dyn Fn(&Self) -> u64| tallies.iter().map(of).sum::<u64>();
        let amount = |of: fn(&Self) -> Resource| tallies.iter().map(of).sum::<Resource>().to_f64();
        let (accepted, approximate) = (count(&|t| t.accepted), count(&|t| t.approximate));
        let rejected = count(&|t| t.rejections.iter().sum());
        let requests = accepted + approximate + rejected;
        Totals {
            requests,
            accepted,
            approximate,
            rejected,
            acceptance_rate: ratio((accepted + approximate) as f64, requests as f64),
            approximate_rate: ratio(approximate as f64, requests as f64),
            resource_acceptance_rate: ratio(amount(|t| t.granted), amount(|t| t.demanded)),
            carried_rate: Self::load(tallies, end).granted_share(),
            blocking_rate: ratio(rejected as f64, requests as f64),
            rejections: Reason::ALL.map(|r| (r, count(&|t| t.rejections[r as usize]))).into(),
            revenue: tallies.iter().fold(0.0, |sum, tally| sum + tally.revenue.until(end)),
        }
    }
}
