//! Requests weighted by how long they stay: the offered load, and the share of it that is carried.

use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use crate::model::{Record, Time, ratio, to_float};

/// Requests, and what they demanded and were granted of the first resource, in its steps.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Load {
    pub(crate) requests: f64,
    demanded: f64,
    granted: f64,
}

impl Load {
    #[inline]
    pub(super) fn of(record: &Record<'_>) -> Self {
        // A rejection's record has no resource.
        let demanded = record.request.min_resource;
        let granted = demanded.min(record.resource);
        Self { requests: 1.0, demanded: to_float(demanded.0), granted: to_float(granted.0) }
    }

    pub(crate) fn granted_share(self) -> Option<f64> {
        ratio(self.granted, self.demanded)
    }
}

impl Add for Load {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            requests: self.requests + other.requests,
            demanded: self.demanded + other.demanded,
            granted: self.granted + other.granted,
        }
    }
}

impl Mul<f64> for Load {
    type Output = Self;

    #[inline]
    fn mul(self, time: f64) -> Self {
        let Self { requests, demanded, granted } = self;
        Self { requests: requests * time, demanded: demanded * time, granted: granted * time }
    }
}

/// A sum over requests, to which those that never depart keep adding as time passes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Accrued<T> {
    sum: T,
    /// What those add in each unit of time. `sum` has it up to `since`.
    rate: T,
    since: Time,
}

impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Accrued<T> {
    #[inline]
    pub(crate) fn add(&mut self, amount: T) {
        self.sum = self.sum + amount;
    }

    /// Adds `rate` in each unit of time from `since` on.
    #[inline]
    pub(crate) fn add_for_ever(&mut self, rate: T, since: Time) {
        *self = Self { sum: self.until(since), rate: self.rate + rate, since };
    }

    pub(crate) fn until(&self, end: Time) -> T {
        self.sum + self.rate * (end - self.since).to_f64()
    }
}

/// The sum of each request's load times its holding time.
pub(crate) type Held = Accrued<Load>;

impl Held {
    #[inline]
    pub(crate) fn count(&mut self, record: &Record<'_>) {
        let (request, load) = (record.request, Load::of(record));
        if request.holding == Time::FOREVER {
            self.add_for_ever(load, request.arrival);
        } else {
            self.add(load * request.holding.to_f64());
        }
    }
}
