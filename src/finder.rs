//! A search for a target blocking from start to end, as a library call.

use std::fmt;
use std::num::NonZeroUsize;

use indexmap::IndexSet;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::experiment::{CustomPolicy, Goal, Target};
use crate::interrupt::Interrupt;
use crate::output::findings;
use crate::policy::settings::Program;
use crate::scenario::{Document, Draft, Scenario};

pub(crate) const PRECISION: f64 = 0.01;
pub(crate) const MAX_REQUESTS: u64 = 50_000_000;

type Progress = dyn Fn(&str, [f64; 2], u64) + Send + Sync;

/// What `slp-sim find` does: for each policy, the value of a key at which blocking meets a target.
///
/// The policies are those of the scenario's `compare` block, or else its own, and
/// [`with`](Self::with) adds yours.
#[must_use]
pub struct Finder {
    document: Document,
    goal: Goal,
    pub(crate) programs: Vec<Program>,
    customs: Vec<CustomPolicy>,
    pub(crate) jobs: Option<NonZeroUsize>,
    interrupt: Interrupt,
    progress: Box<Progress>,
}

impl Finder {
    /// Looks for the value of `key`, `between` two numbers, at which this share is rejected.
    pub fn new(scenario: &Scenario, key: &str, between: [f64; 2], blocking: f64) -> Self {
        Self::of(scenario.document.clone(), key, between, blocking)
    }

    /// Like [`new`](Self::new). The scenario need be whole only once it has the key.
    #[doc(hidden)]
    pub fn from_draft(draft: Draft, key: &str, between: [f64; 2], blocking: f64) -> Self {
        Self::of(draft.0, key, between, blocking)
    }

    pub(crate) fn of(document: Document, key: &str, range: [f64; 2], blocking: f64) -> Self {
        let (precision, max_requests) = (PRECISION, MAX_REQUESTS);
        Self {
            document,
            goal: Goal { key: key.into(), range, blocking, precision, max_requests },
            programs: Vec::new(),
            customs: Vec::new(),
            jobs: None,
            interrupt: Interrupt::default(),
            progress: Box::new(|_, _, _| ()),
        }
    }

    /// Adds a policy of your own, as [`Comparison::with`](crate::Comparison::with) does.
    pub fn with(mut self, policy: CustomPolicy) -> Self {
        self.customs.push(policy);
        self
    }

    /// Stops once half the interval's width is this share of the value. The default is 0.01.
    pub fn precision(mut self, precision: f64) -> Self {
        self.goal.precision = precision;
        self
    }

    /// Settles for a wider interval rather than simulate much more than this for one policy. The
    /// default is 50 million.
    pub fn max_requests(mut self, requests: u64) -> Self {
        self.goal.max_requests = requests;
        self
    }

    /// Does this many runs at once. The results do not depend on it. One job runs on the caller's thread.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Stops with the intervals reached so far once this is set. A run that fails sets it too.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `progress` before each measurement with a policy's label, its interval so far, and the
    /// requests simulated for it.
    pub fn on_progress(
        self,
        progress: impl Fn(&str, [f64; 2], u64) + Send + Sync + 'static,
    ) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Does the search. A target that a policy cannot meet is a result, not an error.
    ///
    /// # Errors
    ///
    /// If the key, the range or the scenario is mistaken, the requests are a trace, or a run fails.
    pub fn run(self) -> Result<Found, Error> {
        self.carry_out(&self.target()?)
    }

    pub(crate) fn target(&self) -> Result<Target> {
        let (programs, customs) = (self.programs.clone(), self.customs.clone());
        Target::new(self.goal.clone(), self.document.clone(), programs, customs)
    }

    pub(crate) fn carry_out(&self, target: &Target) -> Result<Found> {
        let jobs =
            self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let search = |(policy, label): (usize, &String)| {
            let progress = |interval, requests| (self.progress)(label, interval, requests);
            target.search(policy, jobs, &self.interrupt, &progress)
        };
        let all: Vec<_> = target.labels.iter().enumerate().map(search).collect::<Result<_>>()?;
        let warnings: IndexSet<_> = all.iter().flat_map(|one| one.warnings.clone()).collect();
        let (goal, warnings) = (&target.goal, Vec::from_iter(warnings));
        let is_complete = all.iter().all(|one| one.is_complete);
        Ok(Found {
            json: json!({
                "scenario": target.name,
                "key": goal.key,
                "between": goal.range,
                "blocking": goal.blocking,
                "complete": is_complete,
                "results": Vec::from_iter(all.iter().map(|one| findings::json(goal, one))),
                "warnings": warnings,
            }),
            text: findings::text(goal, &all),
            is_complete,
            notes: target.notes.iter().cloned().collect(),
            warnings,
        })
    }
}

/// The results of a [`Finder`]. It displays as the table that `slp-sim find` prints, and serialises
/// to what that prints with `--json`.
#[derive(Debug, Clone)]
pub struct Found {
    json: Value,
    text: String,
    is_complete: bool,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Found {
    /// Whether every policy's search came to its end, which after an interrupt it may not have.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// What was chosen or guessed.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What may make these results mean something other than was intended.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Found {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}
