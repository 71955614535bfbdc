//! The trait that every policy implements, with what it is told and what it answers.

use crate::error::Error;
use crate::interrupt::Interrupt;
use crate::model::{Decision, Network, PoolId, Ratio, Request, Resource, Time, View};

/// Decides which requests are admitted, and on which routes.
///
/// The simulator checks every answer. One that is no route, breaks the request's bounds or takes
/// what is not there is an error.
pub trait Policy {
    /// What results call this policy.
    fn label(&self) -> &str;

    /// Called before the first request of each run. A policy that learns should forget here, so
    /// that it can serve for several runs.
    ///
    /// # Errors
    ///
    /// An error ends the run.
    fn start(&mut self, _run: &RunStart<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// Called for each departure, in order, before the first request that arrives at or after it.
    ///
    /// # Errors
    ///
    /// An error ends the run.
    fn departed(&mut self, _departure: &Departure<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// Answers one request. It is called once for every request, in order of arrival.
    ///
    /// # Errors
    ///
    /// An error ends the run.
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>, Error>;

    /// How far a route may miss: it may cost (1+ε) times the bound and offer (1−ε) times the
    /// demand, and then counts as approximate. The default is zero, and more than 1 counts as 1.
    fn epsilon(&self) -> Ratio {
        Ratio::ZERO
    }

    /// Called once after the last request of a run, also of one that was interrupted.
    ///
    /// # Errors
    ///
    /// The results stand, and the error becomes one of their warnings.
    fn finish(&mut self) -> Result<(), Error> {
        Ok(())
    }
}

/// What a policy learns before the first request of a run.
#[derive(Debug, Clone, Copy)]
pub struct RunStart<'a> {
    pub(crate) run: u64,
    pub(crate) network: &'a Network,
    pub(crate) seed: u64,
    pub(crate) replication: u64,
    pub(crate) interrupt: &'a Interrupt,
}

impl<'a> RunStart<'a> {
    /// The network as configured.
    pub fn network(&self) -> &'a Network {
        self.network
    }

    /// The seed of the requests. With the replication, it lets a random policy repeat its choices.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The number of the replication, from 0.
    pub fn replication(&self) -> u64 {
        self.replication
    }
}

/// An admitted request that has left.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Departure<'a> {
    /// The [`id`](Request::id) of the request.
    pub id: u64,
    /// When it left.
    pub time: Time,
    /// What it gave back to each pool.
    pub takes: &'a [(PoolId, Resource)],
}
