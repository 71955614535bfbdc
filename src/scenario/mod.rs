//! Scenario files and traces, resolved into what the simulator runs.

mod catalogue;
pub(crate) mod cell;
mod document;
mod draft;
pub(crate) mod lint;
pub(crate) mod never_admissible;
mod range;
mod resolve;
mod sampling;
pub(crate) mod spec;
pub(crate) mod study;
mod trace;
pub(crate) mod yaml;

use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;

pub use self::draft::Draft;

use self::catalogue::Catalogue;
pub(crate) use self::document::{Document, parse_assignment, parse_value};
pub(crate) use self::resolve::{
    Networks, import, listen_address, node_named, resource_names, resources_mentioned,
};
use self::sampling::Sampling;
pub(crate) use self::trace::LastSorted;
use self::trace::Trace;
use crate::error::{Error, Result};
use crate::input::fault::Fault;
use crate::interrupt::Interrupt;
use crate::model::{Names, Network, Tariff, Time};
use crate::policy::{Allocation, BuiltIn, Policy, Settings, external};
use crate::sim::{Length, Setup, Simulation};
use crate::stats::Summary;
use crate::stats::series::Windowing;
use crate::workload::generator::Generator;
use crate::workload::random::Seed;
use crate::workload::warmup::Warmup;
use crate::workload::{Requests, Workload};

#[derive(Debug, Clone)]
pub(crate) enum Traffic {
    /// The scenario has no workload, which `solve` and `check` can do without.
    Absent,
    Generated(Arc<Workload>),
    Trace(Trace),
}

/// A network, its requests and the rules of a run, checked and ready to simulate.
#[derive(Debug, Clone)]
pub struct Scenario {
    pub(crate) document: Document,
    pub(crate) name: String,
    pub(crate) seed: u64,
    pub(crate) network: Arc<Network>,
    pub(crate) catalogue: Arc<Catalogue>,
    pub(crate) names: Names,
    pub(crate) traffic: Traffic,
    pub(crate) tariffs: Arc<[Tariff]>,
    pub(crate) settings: Settings,
    pub(crate) warmup: Warmup,
    /// Why the results will depend on how the run started, if they will.
    warmup_warning: Option<String>,
    pub(crate) length: Length,
    pub(crate) pace: Option<f64>,
    pub(crate) window: Option<Time>,
    pub(crate) listen: Option<SocketAddr>,
    /// What was chosen or guessed for the user.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Scenario {
    /// Reads a scenario file. Each override is `key.path=value`, as for `--set`.
    ///
    /// # Errors
    ///
    /// If a file is missing or mistaken. The message names the file, the line and the key.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, Error> {
        Self::with_overrides(Draft::load(path)?, overrides)
    }

    /// Like [`load`](Self::load), from text. Its paths are relative to the working directory.
    ///
    /// # Errors
    ///
    /// As for `load`.
    pub fn from_yaml(text: &str, overrides: &[&str]) -> Result<Self, Error> {
        Self::with_overrides(Draft::from_yaml(text)?, overrides)
    }

    fn with_overrides(draft: Draft, overrides: &[&str]) -> Result<Self> {
        overrides.iter().try_fold(draft, |draft, assignment| draft.set(assignment))?.resolve()
    }

    /// What was chosen or guessed in reading it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The network as configured.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The seed of its requests.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The policy that the scenario names. It starts afresh in each run, of any scenario.
    ///
    /// # Errors
    ///
    /// If that is `external`, whose program only the command line can name.
    pub fn policy(&self) -> Result<Box<dyn Policy>, Error> {
        Ok(Box::new(self.own_policy()?))
    }

    /// A built-in policy, written as an item of `compare.policies` is: `priced`, or
    /// `{name: k-shortest, k: 3}`. It inherits what it does not set from the scenario's own.
    ///
    /// # Errors
    ///
    /// If the name or a parameter is unknown, or the policy is `external`.
    pub fn built_in(&self, policy: &str) -> Result<Box<dyn Policy + Send>, Error> {
        Draft(self.document.clone()).built_in(policy)
    }

    /// Like [`policy`](Self::policy), as a value that can be sent to another thread.
    ///
    /// # Errors
    ///
    /// As for `policy`.
    #[doc(hidden)]
    pub fn own_policy(&self) -> Result<impl Policy + Send + use<>, Error> {
        if self.settings.is(&external::KIND) && self.settings.program.is_none() {
            return Err(external::lacks_program(&self.settings.label));
        }
        Ok(BuiltIn::new(self.settings.clone()))
    }

    /// A run for the caller to step. With the scenario's own [`seed`](Self::seed) and replication
    /// 0 it has the requests of `slp-sim run`, and with other replications those of `compare`.
    ///
    /// # Errors
    ///
    /// If there is no workload, or its trace cannot be opened.
    pub fn simulation(&self, seed: u64, replication: u64) -> Result<Simulation, Error> {
        let warnings = lint::warnings(self, lint::Load::of(self, false)?.as_ref());
        let seed = Seed { seed, replication };
        Simulation::new(Setup { warnings, ..self.setup(seed) }, self.requests(seed)?)
    }

    /// Simulates the scenario under `policy`, by the `strict` and `allocation` of its own `policy`
    /// block. Every call meets the same requests. It neither paces itself nor serves metrics.
    ///
    /// # Errors
    ///
    /// If there is no workload or it has no end, a trace has a bad row, or the policy fails or
    /// answers what is impossible.
    pub fn run(&self, policy: &mut dyn Policy) -> Result<Summary, Error> {
        self.require_an_end()?;
        self.simulation(self.seed, 0)?.run(policy)
    }

    /// Checks that a run of it comes to an end.
    ///
    /// # Errors
    ///
    /// If it draws an unlimited number of requests.
    #[doc(hidden)]
    pub fn require_an_end(&self) -> Result<(), Error> {
        if self.length == Length::Unlimited && matches!(self.traffic, Traffic::Generated(_)) {
            let fault =
                Fault::new("only `slp-sim run` can go on until it is stopped; write a number");
            return Err(self.document.root.error(&fault.at("requests").at("run")));
        }
        Ok(())
    }

    /// The warnings that cast doubt on the mean of so many runs, and so stand beside the result.
    pub(crate) fn cautions(&self, replications: usize) -> Vec<String> {
        let (warmup, length) = (self.warmup.own, self.length);
        let sampling =
            self.workload().map(|workload| Sampling { workload, warmup, length, replications });
        self.warmup_warning.iter().cloned().chain(sampling.and_then(|s| s.warning())).collect()
    }

    pub(crate) fn seeded(&self, replication: u64) -> Seed {
        Seed { seed: self.seed, replication }
    }

    fn workload(&self) -> Option<&Arc<Workload>> {
        if let Traffic::Generated(workload) = &self.traffic { Some(workload) } else { None }
    }

    /// A run that is not audited, and records no time series.
    pub(crate) fn setup(&self, seed: Seed) -> Setup {
        Setup {
            name: self.name.clone(),
            seed,
            network: self.network.clone(),
            label: self.settings.label.clone(),
            epsilon: self.settings.epsilon(),
            strict: self.settings.strict,
            whole: self.settings.allocation == Allocation::Whole,
            tariffs: self.tariffs.clone(),
            warmup: self.warmup.total(),
            length: self.length,
            workload: self.workload().cloned(),
            audit: false,
            windowing: None,
            warnings: Vec::new(),
            interrupt: Interrupt::default(),
        }
    }

    pub(crate) fn requests(&self, seed: Seed) -> Result<Box<dyn Requests>> {
        match &self.traffic {
            Traffic::Generated(workload) => {
                let (network, names) = (self.network.clone(), self.names.clone());
                Ok(Box::new(Generator::new(workload.clone(), network, names, self.warmup, seed)?))
            }
            Traffic::Trace(trace) => Ok(Box::new(trace.open(self, seed)?)),
            Traffic::Absent => Err(self.document.root.error(&Fault::new(
                "there are no requests to run; add a `workload`, with `arrival_rate` or `trace`",
            ))),
        }
    }

    /// The windows of a time series. Unless the user chose, those of a repeating schedule divide
    /// its period.
    pub(crate) fn windowing(&self) -> Windowing {
        match (self.window, self.workload().and_then(|workload| workload.arrivals.period())) {
            (Some(width), _) => Windowing::fixed(width),
            (None, Some(period)) => {
                Windowing { width: Time((period.0 / 96).max(1)), most: 512, is_chosen: false }
            }
            _ => Windowing::AUTOMATIC,
        }
    }

    /// The run's duration, if it is a schedule's period because `run.duration` is not set.
    pub(crate) fn default_duration(&self) -> Option<Time> {
        match self.length {
            Length::Duration(span) if !self.document.has("run.duration") => Some(span),
            _ => None,
        }
    }
}
