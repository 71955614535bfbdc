//! One endless stream of requests that an agent decides, cut into episodes.

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use slp_sim::{
    CandidateSearch, Draft, Error, Interrupt, Outcome, Policy, Ratio, Scenario, Simulation,
};

use crate::errors::exception;
use crate::observer::{Observer, Options};

/// What the environments of one vector have in common.
pub(crate) struct Rules {
    pub(crate) scenario: Scenario,
    pub(crate) draft: Draft,
    pub(crate) options: Options,
    pub(crate) length: u64,
    pub(crate) pays_revenue: bool,
    /// The size of an observation.
    pub(crate) size: usize,
    pub(crate) interrupt: Interrupt,
}

#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) reward: f64,
    pub(crate) is_truncated: bool,
    pub(crate) outcome: Outcome,
    pub(crate) is_masked: bool,
}

struct Stream {
    simulation: Simulation,
    observer: Observer,
    /// Whether the observer has the waiting request's candidates. Ctrl-C may interrupt their
    /// search.
    is_ready: bool,
}

impl Stream {
    fn warmed_up(rules: &Rules, seed: u64, replication: u64) -> Result<Self, Error> {
        let mut simulation = rules.scenario.simulation(seed, replication)?;
        simulation.remove_end();
        simulation.set_interrupt(rules.interrupt.clone());
        let mut observer =
            Observer::new(rules.options.clone(), &rules.draft, simulation.network())?;
        if simulation.is_warming_up() {
            let policy: &mut dyn Policy = &mut rules.scenario.own_policy()?;
            simulation.start(policy)?;
            while simulation.is_warming_up()
                && let Some((request, view)) = simulation.next_request()?
            {
                observer.watch(request, &view)?;
                simulation.step(policy)?;
            }
        }
        simulation.set_epsilon(Ratio::ZERO);
        Ok(Self { simulation, observer, is_ready: false })
    }

    /// Returns whether there is a request.
    fn prepare(&mut self, search: &mut CandidateSearch) -> Result<bool, Error> {
        let Some((request, view)) = self.simulation.next_request()? else { return Ok(false) };
        if !self.is_ready {
            self.observer.meet(search, request, &view)?;
            self.is_ready = !self.simulation.interrupt().is_set();
        }
        Ok(true)
    }
}

pub(crate) struct Episodes {
    seed: u64,
    /// A trace that has ended starts again as the next replication.
    replication: u64,
    stream: Option<Stream>,
    steps: u64,
}

fn needs_reset() -> PyErr {
    PyRuntimeError::new_err("no request is waiting; call reset() first")
}

impl Episodes {
    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, replication: 0, stream: None, steps: 0 }
    }

    pub(crate) fn reset(
        &mut self,
        rules: &Rules,
        search: &mut CandidateSearch,
        seed: Option<u64>,
    ) -> PyResult<()> {
        self.steps = 0;
        if let Some(seed) = seed {
            *self = Self::new(seed);
        } else if let Some(stream) = &mut self.stream {
            if stream.prepare(search).map_err(exception)? {
                return Ok(());
            }
            (self.stream, self.replication) = (None, self.replication + 1);
        }
        let mut stream =
            Stream::warmed_up(rules, self.seed, self.replication).map_err(exception)?;
        if !stream.prepare(search).map_err(exception)? {
            return Err(PyValueError::new_err(
                "no request is left after the warm-up; lower `run.warmup`",
            ));
        }
        self.stream = Some(stream);
        Ok(())
    }

    pub(crate) fn step(
        &mut self,
        rules: &Rules,
        search: &mut CandidateSearch,
        action: usize,
    ) -> PyResult<Step> {
        let stream = self.stream.as_mut().ok_or_else(needs_reset)?;
        if !stream.prepare(search).map_err(exception)? {
            return Err(needs_reset());
        }
        let (decision, is_masked) = stream.observer.decision(action);
        let record = stream.simulation.apply(decision).map_err(exception)?;
        let outcome = record.outcome();
        let reward =
            if rules.pays_revenue { record.revenue() } else { f64::from(outcome.is_admitted()) };
        (self.steps, stream.is_ready) = (self.steps + 1, false);
        let goes_on = stream.prepare(search).map_err(exception)?;
        Ok(Step {
            reward,
            is_truncated: self.steps >= rules.length || !goes_on,
            outcome,
            is_masked,
        })
    }

    /// The observer, while a request waits.
    pub(crate) fn observer(&self) -> Option<&Observer> {
        self.stream.as_ref().filter(|stream| stream.is_ready).map(|stream| &stream.observer)
    }

    pub(crate) fn simulation(&self) -> PyResult<&Simulation> {
        self.stream.as_ref().map(|stream| &stream.simulation).ok_or_else(needs_reset)
    }

    /// Appends the observation. At the end of a trace it is all zeros.
    pub(crate) fn write(&self, rules: &Rules, out: &mut Vec<f32>) {
        let waiting = self.stream.as_ref().and_then(|stream| stream.simulation.waiting());
        match self.observer().zip(waiting) {
            Some((observer, (request, view))) => observer.write(request, &view, out),
            None => out.resize(out.len() + rules.size, 0.0),
        }
    }
}
