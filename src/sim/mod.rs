//! The simulation that its caller steps, with its queue of events and its ledger.

mod admission;
mod events;
mod ledger;
mod setup;
mod simulation;

pub use simulation::Simulation;

pub(crate) use setup::{Length, Setup};
