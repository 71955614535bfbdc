//! One run, which its caller steps.

mod event_loop;
mod results;

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use super::admission::{Admission, Choice};
use super::events::EventQueue;
use super::ledger::Ledger;
use super::{Length, Setup};
use crate::analysis::{Blame, Diagnosis};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::model::{
    AuditResult, Decision, Direction, Network, Outcome, Ratio, Reason, Record, Request, Residual,
    Time, View, ViewContext,
};
use crate::policy::{Departure, Policy, RunStart};
use crate::routing::Distances;
use crate::stats::series::Windowing;
use crate::stats::{Statistics, Summary};
use crate::workload::{Extras, Requests};

/// Numbers the runs of this process, so that a policy can tell when it meets another.
static RUNS: AtomicU64 = AtomicU64::new(0);

const REQUESTS_BETWEEN_POLLS: u64 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// The last request is decided, or there has been none.
    Idle,
    /// The next request is known, but time has not reached its arrival.
    Drawn,
    /// The request waits for a decision.
    Waiting,
    /// The next request is known, but arrives after the run's duration.
    Overdue,
}

/// All that a view shows.
struct World {
    setup: Setup,
    run: u64,
    requests: Box<dyn Requests>,
    ledger: Ledger,
    distances: Distances,
    request: Request,
    /// The most that an admitted route for `request` may cost.
    radius: u64,
}

impl World {
    #[inline]
    fn view(&self) -> View<'_> {
        self.view_on(&self.ledger.residual)
    }

    #[inline]
    fn view_on<'a>(&'a self, residual: &'a Residual) -> View<'a> {
        View::new(
            residual,
            ViewContext {
                run: self.run,
                network: &self.setup.network,
                names: self.requests.names(),
                tariffs: &self.setup.tariffs,
                bandwidth_demand: self.request.bandwidth.0 as u64,
                to_target: self.distances.row(self.request.target),
                radius: self.radius,
                whole: self.setup.whole,
                interrupt: &self.setup.interrupt,
            },
        )
    }
}

/// One run of a scenario, which its caller owns and steps. [`Scenario::simulation`] makes one.
///
/// Take each request with [`next_request`](Self::next_request), answer it with
/// [`apply`](Self::apply), and end with [`finish`](Self::finish). The requests of the warm-up come
/// first, and need decisions like the others. To let a [`Policy`] decide, call
/// [`start`](Self::start) once and then [`step`](Self::step); the two ways can be mixed.
///
/// [`Scenario::simulation`]: crate::Scenario::simulation
pub struct Simulation {
    world: World,
    admission: Admission,
    diagnosis: Diagnosis,
    statistics: Statistics,
    events: EventQueue,
    stage: Stage,
    /// Whether the requests ended before enough were counted, or ended at all if any number will do.
    ran_out: bool,
    now: Time,
    decided: u64,
    /// The last request whose departures a policy was told of.
    announced: u64,
    started: Instant,
    asked: Instant,
    answered: Instant,
}

impl Simulation {
    pub(crate) fn new(setup: Setup, requests: Box<dyn Requests>) -> Result<Self> {
        let (network, started) = (&setup.network, Instant::now());
        Ok(Self {
            admission: Admission::new(network, setup.epsilon, setup.strict),
            diagnosis: Diagnosis::default(),
            statistics: Statistics::new(network, setup.workload.clone(), setup.audit)?,
            events: EventQueue::default(),
            world: World {
                run: RUNS.fetch_add(1, Ordering::Relaxed),
                requests,
                ledger: Ledger::new(network),
                distances: Distances::new(network, Direction::Backward),
                request: Request::default(),
                radius: 0,
                setup,
            },
            stage: Stage::Idle,
            ran_out: false,
            now: Time::ZERO,
            decided: 0,
            announced: 0,
            started,
            asked: started,
            answered: started,
        })
    }

    /// The network as configured.
    pub fn network(&self) -> &Network {
        &self.world.setup.network
    }

    /// The switch that stops this simulation. While it is set, a decision is an error.
    pub fn interrupt(&self) -> &Interrupt {
        &self.world.setup.interrupt
    }

    /// Gives it another switch, such as one that several simulations share.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.world.setup.interrupt = interrupt;
    }

    /// The seed and the replication of its requests.
    pub fn seed(&self) -> (u64, u64) {
        (self.world.setup.seed.seed, self.world.setup.seed.replication)
    }

    /// The names of the classes: those that the scenario declares, then those met in a trace so far.
    #[doc(hidden)]
    pub fn class_names(&self) -> &[String] {
        &self.world.requests.names().classes
    }

    /// Lets it go on past `run.requests` or `run.duration`, for as long as requests come.
    #[doc(hidden)]
    pub fn remove_end(&mut self) {
        self.world.setup.length = Length::Unlimited;
        if self.stage == Stage::Overdue {
            self.stage = Stage::Drawn;
        }
    }

    /// From now on a route may miss the bounds by this much; see [`Policy::epsilon`].
    #[inline]
    #[doc(hidden)]
    pub fn set_epsilon(&mut self, epsilon: Ratio) {
        if self.admission.set_epsilon(epsilon) && self.stage == Stage::Waiting {
            self.find_distances();
        }
    }

    /// Whether the request that is decided next belongs to the warm-up, and so is not counted.
    pub fn is_warming_up(&self) -> bool {
        self.decided < self.world.setup.warmup
    }

    /// From now on each rejection is audited, as with `--audit`. Call it before the warm-up ends.
    pub fn enable_audit(&mut self) {
        self.world.setup.audit = true;
        self.blame_every_rejection();
    }

    /// Lets time pass until the next request arrives, and returns it with the network as it finds
    /// it. Until that request is decided, it is returned again. At the end there is none.
    ///
    /// # Errors
    ///
    /// If a trace has a bad row, or simulated time passes its limit.
    #[inline]
    pub fn next_request(&mut self) -> Result<Option<(&Request, View<'_>)>> {
        self.present()?;
        Ok(self.waiting())
    }

    /// The request that waits for a decision, if one does, with the network as it finds it.
    #[inline]
    pub fn waiting(&self) -> Option<(&Request, View<'_>)> {
        (self.stage == Stage::Waiting).then(|| (&self.world.request, self.world.view()))
    }

    /// The requests that departed between the last decision and the waiting request, in order.
    pub fn departures(&self) -> impl Iterator<Item = Departure<'_>> {
        self.world.ledger.departures()
    }

    /// What [`apply`](Self::apply) would make of this decision. It changes nothing.
    ///
    /// # Errors
    ///
    /// If no request is waiting, or the decision is impossible.
    #[inline(always)]
    pub fn check(&mut self, decision: Decision<'_>) -> Result<Outcome> {
        if self.stage != Stage::Waiting {
            return Err(Error::new(
                "no request is waiting for a decision; take the next one first",
            ));
        }
        let (request, view) = (&self.world.request, self.world.view());
        let mut refuse =
            |reason| Ok(Outcome::Rejected(self.diagnosis.reason(reason, request, &view)));
        let (edges, choice) = match decision {
            _ if request.is_delayed_too_long() => return refuse(Reason::TooFar),
            Decision::Route(edges) => (edges, Choice::Scenario),
            Decision::Allocate(edges, takes) => (edges, Choice::Amounts(takes)),
            Decision::Place(edges, pools) => (edges, Choice::Pools(pools)),
            Decision::Refuse => return refuse(Reason::NoRoute),
            Decision::OutOfBudget => return refuse(Reason::Budget),
            Decision::Decline => return refuse(Reason::Declined),
        };
        match self.admission.check(request, &view, edges, choice) {
            Ok(Outcome::Rejected(reason)) => {
                Ok(Outcome::Rejected(self.diagnosis.bandwidth_or(reason, request, &view)))
            }
            checked => checked
                .map_err(|flaw| self.locate(Error::new(format!("impossible answer: {flaw}")))),
        }
    }

    /// Like [`check`](Self::check), with the cost and what each pool would give.
    ///
    /// # Errors
    ///
    /// As for `check`.
    pub fn preview(&mut self, decision: Decision<'_>) -> Result<Record<'_>> {
        let outcome = self.check(decision)?;
        let World { setup, requests, request, .. } = &self.world;
        let mut record =
            Record::rejection(request, requests.names(), self.is_warming_up(), outcome);
        if outcome.is_admitted() {
            self.admission.describe(&mut record, setup);
        }
        Ok(record)
    }

    /// Decides the waiting request, and returns what became of it.
    ///
    /// # Errors
    ///
    /// If no request is waiting, the decision is impossible, or the [`interrupt`](Self::interrupt)
    /// is set. Nothing has then changed, and the request still waits.
    pub fn apply(&mut self, decision: Decision<'_>) -> Result<Record<'_>> {
        self.answered = Instant::now();
        let outcome = self.check(decision)?;
        let (warmup, admitted) = (self.is_warming_up(), outcome.is_admitted());
        let (request, is_audited) = (&self.world.request, self.world.setup.audit);
        let finding = outcome.reason().filter(|_| !warmup).map(|reason| {
            self.statistics.blame.examine(reason, is_audited, request, &self.world.view())
        });
        let audit = |finding| self.diagnosis.audit(finding, request, &self.world.view());
        let audit_result = finding.filter(|_| is_audited).map(audit);
        // An interrupt may have cut a search short, so this request must not count.
        let interrupt = self.interrupt();
        if interrupt.is_set()
            || (self.decided.is_multiple_of(REQUESTS_BETWEEN_POLLS) && interrupt.poll())
        {
            return Err(Error::interrupted());
        }

        let World { setup, requests, ledger, request, distances, .. } = &mut self.world;
        let mut record = Record::rejection(request, requests.names(), warmup, outcome);
        record.audit_result = audit_result;
        if let Some(finding) = finding {
            self.statistics.blame.add(finding, request.id - setup.warmup, &setup.network);
        }
        ledger.forget_changes();
        if admitted {
            self.admission.describe(&mut record, setup);
            ledger.admit(&record, &mut self.events, &setup.network);
        }
        // Under `max_stretch` the distances were found when the request was drawn.
        let latency = self.answered - self.asked + std::mem::take(&mut distances.search_time);
        self.statistics.count(&record, latency);
        (self.stage, self.decided) = (Stage::Idle, self.decided + 1);
        Ok(record)
    }

    /// Makes `policy` the one that decides: the results get its label, routes are held to its ε,
    /// and its [`start`](Policy::start) is called. Until then both are the scenario's policy's.
    ///
    /// # Errors
    ///
    /// If the policy fails to start.
    pub fn start(&mut self, policy: &mut dyn Policy) -> Result<()> {
        let World { setup, run, .. } = &mut self.world;
        let (seed, replication) = (setup.seed.seed, setup.seed.replication);
        let start = RunStart {
            run: *run,
            network: &setup.network,
            seed,
            replication,
            interrupt: &setup.interrupt,
        };
        policy.start(&start)?;
        setup.label = policy.label().into();
        self.set_epsilon(policy.epsilon());
        if self.decided == 0 {
            self.started = Instant::now();
        }
        Ok(())
    }

    /// Tells `policy` of the departures, asks it about the next request, and applies its answer.
    /// At the end it returns none.
    ///
    /// # Errors
    ///
    /// As for `next_request` and `apply`, or if the policy fails.
    #[inline]
    pub fn step(&mut self, policy: &mut dyn Policy) -> Result<Option<Record<'_>>> {
        self.present()?;
        if self.stage != Stage::Waiting {
            return Ok(None);
        }
        let request = &self.world.request;
        if std::mem::replace(&mut self.announced, request.id) != request.id {
            self.departures()
                .try_for_each(|departure| policy.departed(&departure))
                .map_err(|error| self.locate(error))?;
        }
        let decision =
            policy.decide(request, &self.world.view()).map_err(|error| self.locate(error))?;
        self.apply(decision).map(Some)
    }

    /// Lets `policy` decide every request that is left, with all its hooks, and returns the results.
    /// After an interrupt they are those so far.
    ///
    /// # Errors
    ///
    /// As for `start`, `step` and `finish`.
    pub fn run(self, policy: &mut dyn Policy) -> Result<Summary> {
        Ok(self.run_to_snapshot(policy)?.summary)
    }

    /// The results so far.
    pub fn summary(&self) -> Summary {
        self.snapshot().summary
    }

    /// Ends the run wherever it is, and returns the results. A waiting request is not counted.
    ///
    /// # Errors
    ///
    /// If the pools do not return to their capacity once every request has left, which is a bug.
    pub fn finish(self) -> Result<Summary> {
        Ok(self.last_snapshot(false, None)?.summary)
    }
}

/// What the drivers inside the crate use.
impl Simulation {
    pub(crate) fn extras(&self) -> Extras {
        self.world.requests.extras()
    }

    /// When the last decision came. It spares a driver another reading of the clock.
    pub(crate) fn answered(&self) -> Instant {
        self.answered
    }

    #[cold]
    fn locate(&self, error: Error) -> Error {
        error.context(format!("policy `{}`, request {}", self.world.setup.label, self.decided + 1))
    }

    pub(crate) fn blame_every_rejection(&mut self) {
        self.statistics.blame.examines_all = true;
    }

    /// What the audit would say if the waiting request were rejected.
    pub(crate) fn audit_result(&mut self, reason: Reason) -> AuditResult {
        let (request, view) = (&self.world.request, self.world.view());
        self.diagnosis.audit(Blame::new(true).examine(reason, true, request, &view), request, &view)
    }

    pub(crate) fn label(&self) -> &str {
        &self.world.setup.label
    }

    /// Drops the request that was drawn or waits, and counts it nowhere.
    pub(crate) fn pass_over(&mut self) {
        (self.stage, self.decided) = (Stage::Idle, self.decided + 1);
    }

    pub(crate) fn record_series(&mut self, windowing: Windowing) {
        self.world.setup.windowing = Some(windowing);
    }
}

#[cfg(test)]
mod tests;
