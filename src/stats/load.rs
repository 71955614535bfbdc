//! Requests weighted by how long they stay: the offered load, and the share of it that is carried.

use std::ops::{Add, Mul};

use serde::{Deserialize, Serialize};

use crate::model::{Record, Request, Resource, Time, ratio, to_float};

/// Requests, and what they demanded and were granted of the first resource, in fixed-point units.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Load {
    pub(super) requests: f64,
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

    pub(super) fn granted_share(self) -> Option<f64> {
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

/// What a counted request was credited with for its whole holding time.
#[derive(Clone, Copy)]
pub(crate) struct Booking {
    pub(super) class: usize,
    pub(super) arrival: Time,
    holding: Time,
    /// Its revenue for each unit of time.
    pub(super) revenue_rate: f64,
    granted: Resource,
}

impl Booking {
    /// None for a request of the warm-up.
    #[inline]
    pub(crate) fn of(record: &Record<'_>) -> Option<Self> {
        let Request { class, arrival, holding, min_resource, .. } = *record.request;
        let granted = min_resource.min(record.resource);
        (!record.warmup).then_some(Self {
            class,
            arrival,
            holding,
            revenue_rate: record.revenue_rate,
            granted,
        })
    }

    /// What it carries for each unit of time. Its demand counts in full however it ends.
    pub(super) fn carried(&self) -> Load {
        Load { granted: to_float(self.granted.0), ..Load::default() }
    }

    /// The holding time that is left, or none if it would never depart.
    pub(super) fn remaining(&self, now: Time) -> Option<f64> {
        (self.holding != Time::FOREVER).then(|| (self.arrival + self.holding - now).to_f64())
    }
}

/// A sum over requests, to which those that never depart keep adding as time passes.
#[derive(Clone, Copy, Default)]
pub(super) struct Accrued<T> {
    sum: T,
    /// What the requests that never depart add in each unit of time. `sum` has it up to `since`.
    rate: T,
    since: Time,
}

impl<T: Copy + Add<Output = T> + Mul<f64, Output = T>> Accrued<T> {
    #[inline]
    pub(super) fn add(&mut self, amount: T) {
        self.sum = self.sum + amount;
    }

    /// Adds `rate` in each unit of time from `since` on.
    #[inline]
    pub(super) fn add_for_ever(&mut self, rate: T, since: Time) {
        *self = Self { sum: self.until(since), rate: self.rate + rate, since };
    }

    /// Takes back `rate` for the time that is `remaining` after `now`, or for ever.
    pub(super) fn take_back(&mut self, rate: T, now: Time, remaining: Option<f64>) {
        match remaining {
            Some(span) => self.add(rate * -span),
            None => self.add_for_ever(rate * -1.0, now),
        }
    }

    pub(super) fn until(&self, end: Time) -> T {
        self.sum + self.rate * (end - self.since).to_f64()
    }
}

/// The sum of each request's load times its holding time.
pub(super) type Held = Accrued<Load>;

impl Held {
    #[inline]
    pub(super) fn count(&mut self, record: &Record<'_>) {
        let (request, load) = (record.request, Load::of(record));
        if request.holding == Time::FOREVER {
            self.add_for_ever(load, request.arrival);
        } else {
            self.add(load * request.holding.to_f64());
        }
    }
}
