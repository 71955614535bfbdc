//! What an admitted request earns.

use super::{Request, Resource};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tariff {
    pub(crate) per_request: f64,
    /// This and `per_bandwidth` are earned for each unit granted and each unit of time held.
    pub(crate) per_resource: f64,
    pub(crate) per_bandwidth: f64,
}

impl Tariff {
    /// `tariffs` is by class. The last also serves every class beyond.
    #[inline]
    pub(crate) fn of(request: &Request, tariffs: &[Self]) -> Self {
        tariffs[request.class.min(tariffs.len() - 1)]
    }

    /// What the request earns for each unit of time.
    #[inline]
    pub(crate) fn revenue_rate(&self, request: &Request, granted: Resource) -> f64 {
        self.per_resource * granted.to_f64() + self.per_bandwidth * request.bandwidth.to_f64()
    }
}
