//! Warm-up requests that stand in for the arrivals before time 0.
//!
//! Where no warm-up could outlast the holding times, the missing load is offered as short requests
//! instead. Those still there when the warm-up ends then stay for as long as the real ones would.
//! How full a loss system is depends on its load and not on the length of its holding times, so this
//! starts the counted run from a stationary state, with blocking taken into account.

use rand::RngExt;
use rand_distr::Exp1;

use super::distribution::Distribution;
use super::random::{Seed, Stream, Weighted};
use crate::model::{Quantity, Time, to_float};

pub(super) struct StandIns {
    left: u64,
    /// The arrival of the last request of the warm-up.
    end: Time,
    next_arrival: Time,
    /// The mean holding time of a stand-in that departs before `end`.
    stay: f64,
    classes: Weighted,
    stream: Stream,
}

fn time(units: f64) -> Time {
    Time::nearest(units * to_float(Time::UNIT))
}

impl StandIns {
    /// `missing` gives the expected number of each class that the network lacks at `end`.
    pub(super) fn new(count: u64, end: Time, missing: &[f64], seed: Seed) -> Option<Self> {
        let mut stand_ins = Self {
            left: count,
            end,
            next_arrival: Time::ZERO,
            stay: missing.iter().sum::<f64>() * end.to_f64() / count as f64,
            // If no request is missing, stand-ins hold for no time, and only keep the warm-up's
            // count right.
            classes: Weighted::new(missing.iter().copied()).or(Weighted::new([1.0]))?,
            stream: seed.stream("stand-ins"),
        };
        stand_ins.draw_arrival();
        Some(stand_ins)
    }

    /// The first of `left` arrivals spread uniformly over the time that remains.
    fn draw_arrival(&mut self) {
        let share = -libm::expm1(-self.stream.sample::<f64, _>(Exp1) / self.left as f64);
        let gap = time(share * (self.end - self.next_arrival).to_f64());
        self.next_arrival = (self.next_arrival + gap).min(self.end);
    }

    /// The arrival and the class of the next stand-in, if it comes by `limit`.
    pub(super) fn next_by(&mut self, limit: Time) -> Option<(Time, usize)> {
        let arrival = Some(self.next_arrival).filter(|&next| self.left > 0 && next <= limit)?;
        self.left -= 1;
        if self.left > 0 {
            self.draw_arrival();
        }
        Some((arrival, self.classes.draw(&mut self.stream)))
    }

    /// The holding time of a stand-in whose class has the distribution `real`.
    pub(super) fn holding(&mut self, arrival: Time, real: &Distribution<Time>) -> Time {
        let stay = time(self.stay * self.stream.sample::<f64, _>(Exp1));
        if arrival + stay <= self.end {
            return stay;
        }
        // A request present at time 0 is still there at t with a chance in proportion to the mean
        // excess over t. This is inverse transform sampling of that, given that it is there at
        // `end`.
        let (mut low, mut high) = (self.end, Time(Time::MAX));
        let excess = real.mean_excess(low.to_f64()) * self.stream.random::<f64>();
        while high.0 > low.0 + 1 {
            let middle = Time(low.0.midpoint(high.0));
            if real.mean_excess(middle.to_f64()) > excess { low = middle } else { high = middle }
        }
        high - arrival
    }
}
