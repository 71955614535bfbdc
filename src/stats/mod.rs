//! Measures, their intervals and their time series.

pub(crate) mod batches;
pub(crate) mod histogram;
pub(crate) mod interval;
pub(crate) mod load;
pub(crate) mod series;
pub(crate) mod sites;
mod statistics;
pub(crate) mod summary;
mod tally;
mod usage;

pub use summary::Summary;

pub(crate) use load::Booking;
pub(crate) use statistics::{RunState, Statistics};
pub(crate) use summary::Snapshot;
pub(crate) use usage::Usage;
