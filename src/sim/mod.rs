//! Workloads, the simulation, the ledger and statistics.

mod admission;
pub(crate) mod arrivals;
mod batches;
mod blame;
pub(crate) mod chains;
mod diagnosis;
pub(crate) mod distribution;
pub(crate) mod endpoints;
pub(crate) mod filler;
pub(crate) mod generator;
pub(crate) mod histogram;
pub(crate) mod interval;
mod ledger;
mod load;
mod outcome;
pub(crate) mod random;
pub(crate) mod series;
mod setup;
mod simulation;
pub(crate) mod sites;
mod stand_ins;
mod statistics;
pub(crate) mod summary;
pub(crate) mod warmup;
pub(crate) mod workload;

pub use outcome::{Outcome, Reason, Record};
pub use simulation::Simulation;
pub use summary::Summary;

pub(crate) use diagnosis::Verdict;
pub(crate) use setup::{Length, Setup};
pub(crate) use summary::Snapshot;
