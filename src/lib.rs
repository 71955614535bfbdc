//! A simulator of service function chain requests in multi-domain networks.
//!
//! The `slp-sim` program covers most uses. The library is for writing an admission [`Policy`] in
//! Rust and running it on a [`Scenario`], for stepping a [`Simulation`] yourself, and for setting
//! your policy beside the built-in ones in a [`Comparison`].
//!
//! ```
//! use slp_sim::{Decision, EdgeId, Error, Policy, Request, Resource, Scenario, View};
//!
//! /// Admits a request only over a direct edge that has enough free.
//! struct Direct([EdgeId; 1]);
//!
//! impl Policy for Direct {
//!     fn label(&self) -> &str {
//!         "direct"
//!     }
//!
//!     fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>, Error> {
//!         for edge in view.network().edges_from(request.source) {
//!             let free: Resource = edge.pools().iter().map(|&pool| view.free(pool)).sum();
//!             let fits = edge.cost() <= request.max_cost && free >= request.min_resource;
//!             if edge.head() == request.target && view.is_open(edge.id()) && fits {
//!                 self.0 = [edge.id()];
//!                 return Ok(Decision::Route(&self.0));
//!             }
//!         }
//!         Ok(Decision::Refuse)
//!     }
//! }
//!
//! let scenario = Scenario::from_yaml(
//!     "
//! network:
//!   domains: [{name: A, nodes: [a, b], links: [{from: a, to: b, resource: 2}]}]
//! workload: {arrival_rate: 1, holding_time: 1, min_resource: 1, max_cost: 1}
//! ",
//!     &["run.requests=20000"],
//! )?;
//! let ours = scenario.run(&mut Direct([EdgeId::default()]))?;
//! let theirs = scenario.run(&mut *scenario.policy()?)?;
//!
//! // With one link there is nothing to choose: one Erlang on two servers loses a fifth.
//! assert_eq!(ours.rejected(), theirs.rejected());
//! assert!((ours.acceptance_rate().unwrap() - 0.8).abs() < 0.01);
//! # Ok::<(), Error>(())
//! ```
//!
//! A simulation can also be stepped without any policy. An impossible decision is an error that
//! changes nothing, so another can be tried:
//!
//! ```
//! use slp_sim::{Decision, Error, Scenario};
//!
//! let scenario = Scenario::from_yaml(
//!     "
//! network:
//!   domains: [{name: A, nodes: [a, b], links: [{from: a, to: b, resource: 2}]}]
//! workload: {arrival_rate: 1, holding_time: 1, min_resource: 1, max_cost: 1}
//! ",
//!     &["run.requests=20000"],
//! )?;
//! let mut simulation = scenario.simulation(scenario.seed(), 0)?;
//! while let Some((request, view)) = simulation.next_request()? {
//!     let route = [view.network().edges_from(request.source)[0].id()];
//!     if simulation.apply(Decision::Route(&route)).is_err() {
//!         simulation.apply(Decision::Refuse)?;
//!     }
//! }
//! assert!((simulation.finish()?.acceptance_rate().unwrap() - 0.8).abs() < 0.01);
//! # Ok::<(), Error>(())
//! ```
//!
//! The default feature `cli` builds the program. A library that needs none of it can turn default
//! features off, which leaves out clap, tokio, hyper and the Prometheus exporter.
//!
//! # What a policy can rely on
//!
//! - Events run in time order. At one instant departures come first, then arrivals in input order.
//!   A request with a holding time of 0 is gone before the next arrival.
//! - The requests depend on the scenario alone, never on the policy or on what it admitted.
//! - [`Cost`], [`Resource`], [`Bandwidth`] and [`Time`] are exact decimals. No admission rests on
//!   floating-point rounding.
//! - A route is a walk from source to target that uses no edge twice. It touches the pools at its
//!   source ([`Network::pools_at`]) and then those of each edge ([`Edge::pools`]), each pool once.

// Without the command line, what only it calls is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod analysis;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod comparison;
mod error;
mod experiment;
mod finder;
mod input;
mod interrupt;
mod limits;
mod model;
mod output;
mod policy;
mod routing;
mod scenario;
mod sim;
mod stats;
mod topology;
mod workload;

pub use comparison::{Compared, Comparison};
pub use error::Error;
pub use experiment::CustomPolicy;
pub use finder::{Finder, Found};
pub use interrupt::Interrupt;
pub use model::{
    Bandwidth, Cost, Decision, Edge, EdgeId, Function, Network, NodeId, Outcome, PoolId, Ratio,
    Reason, Record, Request, Resource, Time, View,
};
pub use policy::{Departure, Policy, RunStart};
pub use routing::{Answer, CandidateSearch, Candidates, Waypoints};
pub use scenario::Scenario;
pub use sim::Simulation;
pub use stats::Summary;

// What only the program and the Python bindings need. It keeps working, but is no part of the manual.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{command_line, main};
#[doc(hidden)]
pub use {check::Checked, output::Explanation, output::RunFiles, scenario::Draft};
