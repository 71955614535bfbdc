//! A run that Python steps, with the searches that its policy has called so far.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use slp_sim::{
    CandidateSearch, Decision, Draft, Policy, Ratio, Request, RunFiles, Simulation, View, Waypoints,
};

use crate::answer::{Answer, Decline, Translator};
use crate::chooser::{Chooser, refusal};
use crate::errors::{exception, impossible};
use crate::request::Record;
use crate::signals::Signals;

pub(crate) struct Run {
    pub(crate) simulation: Simulation,
    pub(crate) files: Option<RunFiles>,
    pub(crate) signals: Signals,
    /// Built-in policies inherit their parameters from this draft's `policy` block.
    pub(crate) draft: Draft,
    /// The Python policy's ε. An answer of a built-in policy has its own.
    pub(crate) epsilon: Ratio,
    translator: Translator,
    asked: HashMap<String, Box<dyn Policy + Send>>,
    chooser: Option<Chooser>,
    pub(crate) search: Option<CandidateSearch>,
    waypoints: Option<Waypoints>,
    /// Why the last search for the waiting request found nothing. An answer of `None` gets this
    /// reason.
    pub(crate) refusal: Decision<'static>,
}

pub(crate) fn waiting(simulation: &Simulation) -> PyResult<(&Request, View<'_>)> {
    let nothing =
        || PyRuntimeError::new_err("no request is waiting for an answer; take the next one first");
    simulation.waiting().ok_or_else(nothing)
}

impl Run {
    pub(crate) fn new(
        mut simulation: Simulation,
        draft: Draft,
        signals: Signals,
        epsilon: Ratio,
    ) -> Self {
        simulation.set_interrupt(signals.interrupt.clone());
        simulation.set_epsilon(epsilon);
        Self {
            translator: Translator::new(simulation.network()),
            simulation,
            files: None,
            signals,
            draft,
            epsilon,
            asked: HashMap::new(),
            chooser: None,
            search: None,
            waypoints: None,
            refusal: Decision::Refuse,
        }
    }

    /// Gives `work` the decision that a Python value stands for, under that answer's ε.
    pub(crate) fn with_decision<T>(
        &mut self,
        value: &Reply<'_>,
        work: impl FnOnce(&mut Simulation, Decision<'_>, &mut Option<RunFiles>) -> PyResult<T>,
    ) -> PyResult<T> {
        let (request, view) = waiting(&self.simulation)?;
        let (decision, epsilon) = match value.answer() {
            Some(answer) => (self.translator.decision(answer, request, &view)?, answer.epsilon),
            None if matches!(value, Reply::Decline) => (Decision::Decline, Ratio::ZERO),
            None => (self.refusal, Ratio::ZERO),
        };
        self.simulation.set_epsilon(self.epsilon.max(epsilon));
        let result = work(&mut self.simulation, decision, &mut self.files);
        self.simulation.set_epsilon(self.epsilon);
        result
    }

    pub(crate) fn apply(&mut self, reply: &Reply<'_>) -> PyResult<Record> {
        let record = self.with_decision(reply, |simulation, decision, files| {
            let record = simulation.apply(decision).map_err(impossible)?;
            files.as_mut().map_or(Ok(()), |files| files.write(&record)).map_err(exception)?;
            Ok(record.into())
        })?;
        self.refusal = Decision::Refuse;
        Ok(record)
    }

    pub(crate) fn preview(&mut self, reply: &Reply<'_>) -> PyResult<Record> {
        self.with_decision(reply, |simulation, decision, _| {
            Ok(simulation.preview(decision).map_err(impossible)?.into())
        })
    }

    /// Lets a built-in policy decide the next request. At the end there is no record.
    pub(crate) fn step<T>(
        &mut self,
        policy: &mut dyn Policy,
        keep: impl FnOnce(slp_sim::Record<'_>) -> T,
    ) -> PyResult<Option<T>> {
        self.simulation.set_epsilon(policy.epsilon());
        let write = |record| {
            self.files.as_mut().map_or(Ok(()), |files| files.write(&record)).map(|()| keep(record))
        };
        let kept = self.simulation.step(policy).and_then(|record| record.map(write).transpose());
        self.simulation.set_epsilon(self.epsilon);
        self.refusal = Decision::Refuse;
        kept.map_err(exception)
    }

    pub(crate) fn ask(&mut self, name: String) -> PyResult<Option<Answer>> {
        let policy = match self.asked.entry(name) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => {
                let policy = self.draft.built_in(entry.key()).map_err(exception)?;
                entry.insert(policy)
            }
        };
        let (epsilon, simulation) = (policy.epsilon(), &mut self.simulation);
        simulation.set_epsilon(epsilon);
        let mut ask = || {
            let (request, view) = waiting(simulation)?;
            let decision = policy.decide(request, &view).map_err(exception)?;
            let (Decision::Route(edges) | Decision::Allocate(edges, _) | Decision::Place(edges, _)) =
                decision
            else {
                self.refusal = refusal(decision).unwrap_or(Decision::Refuse);
                return Ok(None);
            };
            let cost = edges.iter().map(|edge| view.network().edges()[edge.index()].cost()).sum();
            let record = simulation.preview(decision).map_err(exception)?;
            // A rejected record holds no allocation, and the policy's own must then stand.
            let takes =
                if let Decision::Allocate(_, takes) = decision { takes } else { record.takes() };
            let pools =
                if let Decision::Place(_, pools) = decision { pools } else { record.pools() };
            self.refusal = Decision::Refuse;
            Ok(Answer::found(decision, takes, pools, cost, epsilon))
        };
        let answer = ask();
        self.simulation.set_epsilon(self.epsilon);
        answer
    }

    pub(crate) fn candidates(&mut self, most: usize, with_priced: bool) -> PyResult<Vec<Answer>> {
        let (request, view) = waiting(&self.simulation)?;
        let chooser = match &mut self.chooser {
            Some(chooser) => chooser,
            none => none.insert(Chooser::new(&self.draft).map_err(exception)?),
        };
        let search = self.search.get_or_insert_with(|| CandidateSearch::new(view.network()));
        chooser.find(search, most, with_priced, request, &view).map_err(exception)?;
        self.refusal = chooser.refusal;
        Ok(chooser.answers().iter().take(most).filter_map(Answer::of).collect())
    }

    pub(crate) fn route_through(&mut self, pools: &[usize]) -> PyResult<Option<Answer>> {
        let (request, view) = waiting(&self.simulation)?;
        let pools = pools
            .iter()
            .map(|&pool| self.translator.pool(pool, request))
            .collect::<PyResult<Vec<_>>>()?;
        let waypoints = self.waypoints.get_or_insert_with(|| Waypoints::new(view.network()));
        Ok(waypoints.route(&pools, request, &view).as_ref().and_then(Answer::of))
    }
}

/// What a policy returned. It is read before the run is locked, since reading it may run the user's code.
pub(crate) enum Reply<'py> {
    Nothing,
    Decline,
    Given(Bound<'py, Answer>),
    Edges(Answer),
}

impl<'py> Reply<'py> {
    pub(crate) fn read(value: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(match value.cast::<Answer>() {
            Ok(answer) => Self::Given(answer.clone()),
            Err(_) if value.is_none() => Self::Nothing,
            Err(_) if value.is_instance_of::<Decline>() => Self::Decline,
            Err(_) => Self::Edges(Answer::new(value, None, None)?),
        })
    }

    fn answer(&self) -> Option<&Answer> {
        match self {
            Self::Given(answer) => Some(answer.get()),
            Self::Edges(answer) => Some(answer),
            Self::Nothing | Self::Decline => None,
        }
    }
}
