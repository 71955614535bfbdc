//! Measures, their intervals and their time series.

pub(crate) mod batches;
pub(crate) mod histogram;
pub(crate) mod interval;
pub(crate) mod load;
pub(crate) mod series;
pub(crate) mod sites;
pub(crate) mod summary;
mod usage;

pub use summary::Summary;

pub(crate) use summary::Snapshot;
pub(crate) use usage::Usage;
