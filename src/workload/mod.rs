//! Where requests come from: arrivals, distributions, endpoints and the warm-up.

pub(crate) mod arrivals;
pub(crate) mod chains;
mod description;
pub(crate) mod distribution;
pub(crate) mod endpoints;
pub(crate) mod generator;
pub(crate) mod random;
mod stand_ins;
pub(crate) mod trace_defaults;
pub(crate) mod warmup;

pub(crate) use description::{Class, CostBound, Demand, Extras, Requests, Workload};
