//! The simulation that its caller steps, with its ledger.

mod admission;
mod ledger;
mod setup;
mod simulation;
mod statistics;

pub use simulation::Simulation;

pub(crate) use setup::{Length, Setup};
