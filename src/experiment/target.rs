//! The search for the value of a key at which a policy's blocking meets a target.

use std::sync::{Mutex, PoisonError};

use indexmap::IndexSet;

use super::bracket::{Bracket, Probe, Step};
use super::{Conclusion, CustomPolicy, Plan, RunId, Storage, execute};
use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::limits;
use crate::policy::settings::Program;
use crate::scenario::yaml::{Node, Origin, Value};
use crate::scenario::{Document, Traffic};
use crate::stats::Snapshot;
use crate::stats::interval::{Exposure, Samples, mean};
use crate::workload::arrivals::Arrivals;

/// The independent runs at one value. The number is fixed, so results do not depend on the cores.
const REPLICATIONS: usize = 16;
/// A round has this many times the requests of the last, which halves its noise.
const GROWTH: u64 = 4;
/// About how many values a round measures.
const PROBES_PER_ROUND: u64 = 6;
const SHORTEST_RUN: u64 = 2_000;
const SMALLEST: Size = (Some(SHORTEST_RUN), REPLICATIONS);
/// The rejections that a run of the first round would count at the target.
const FIRST_REJECTIONS: f64 = 10.0;

/// The length of a round's runs, unless it is the scenario's, and their number.
type Size = (Option<u64>, usize);

/// What is looked for.
#[derive(Debug, Clone)]
pub(crate) struct Goal {
    pub(crate) key: String,
    pub(crate) range: [f64; 2],
    pub(crate) blocking: f64,
    /// Half the interval's width, as a share of the value.
    pub(crate) precision: f64,
    /// The limit per policy. No round starts that is expected to exceed it.
    pub(crate) max_requests: u64,
}

/// One policy's result.
#[derive(Debug, Clone)]
pub(crate) struct Finding {
    pub(crate) policy: String,
    /// None if the search was interrupted before it reached a conclusion.
    pub(crate) conclusion: Option<Conclusion>,
    pub(crate) is_complete: bool,
    pub(crate) offered_load: Option<f64>,
    /// The requests simulated, including warm-ups.
    pub(crate) requests: u64,
    pub(crate) warnings: IndexSet<String>,
    /// The warnings that cast doubt on the result.
    pub(crate) cautions: IndexSet<String>,
}

/// A goal that has been checked against a scenario.
pub(crate) struct Target {
    pub(crate) goal: Goal,
    pub(crate) name: String,
    pub(crate) labels: Vec<String>,
    pub(crate) notes: IndexSet<String>,
    document: Document,
    programs: Vec<Program>,
    customs: Vec<CustomPolicy>,
    is_whole: bool,
    /// Whether blocking depends on a run's length, so that rounds must add runs instead.
    keeps_length: bool,
}

impl Goal {
    fn check(&self) -> Result<()> {
        let (key, [low, high]) = (&self.key, self.range);
        let is_share = |share: f64| share > 0.0 && share < 1.0;
        let path: Vec<_> = key.split('.').collect();
        let is_unfit = matches!(
            path[..],
            ["compare" | "metrics" | "name" | "version" | "seed" | "run", ..]
                | ["policy" | "network" | "workload"]
                | ["workload", "trace", ..]
                | [.., "name" | "label" | "file"]
        );
        Err(Error::input(if is_unfit || path.contains(&"") {
            format!(
                "`{key}` is not a quantity that blocking depends on; vary a numeric key such as \
                 `workload.arrival_rate` or `network.scale.resource`"
            )
        } else if !(0.0 <= low && low < high && high.is_finite()) {
            format!(
                "cannot search between {low} and {high}; give two numbers from 0 up, the lower first"
            )
        } else if !is_share(self.blocking) {
            format!(
                "a blocking of {} is no share above 0 and below 1; write 0.01 for 1%",
                self.blocking
            )
        } else if !is_share(self.precision) {
            format!(
                "a precision of {} is no share above 0 and below 1; write 0.01 for 1%",
                self.precision
            )
        } else {
            return Ok(());
        }))
    }
}

impl Target {
    pub(crate) fn new(
        goal: Goal,
        mut document: Document,
        programs: Vec<Program>,
        customs: Vec<CustomPolicy>,
    ) -> Result<Self> {
        goal.check()?;
        if document.has("workload.trace") {
            return Err(Error::input(
                "a search needs as many fresh requests as it likes, and `workload.trace` has a fixed \
                 list; give the workload an `arrival_rate`, or sweep the key with `compare`",
            ));
        }
        let (key, [low, high]) = (goal.key.clone(), goal.range);
        let mut notes = IndexSet::new();
        let swept = document.root.find(&["compare", "sweep"]).map_or(&[][..], Node::entries);
        for (other, _) in swept.iter().filter(|(other, _)| **other != *key) {
            notes.insert(format!("the search leaves out the sweep of `{other}`"));
        }
        let written = document.root.find(&key.split('.').collect::<Vec<_>>());
        if let Some(written) = written.filter(|node| node.text().is_none()) {
            return Err(Error::input(format!(
                "`{key}` is not a number but `{}`; vary a number inside it, or set it to a number first",
                written.label()
            )));
        }
        document.root.remove(&["compare", "sweep"]);
        let mut target = Self {
            goal,
            name: String::new(),
            labels: Vec::new(),
            notes,
            document,
            programs,
            customs,
            is_whole: false,
            keeps_length: false,
        };
        for end in [low, high] {
            let plan = target.plan(end, SMALLEST)?;
            if let Traffic::Generated(workload) = plan.scenario(0, 0)?.traffic {
                target.keeps_length |= !matches!(workload.arrivals, Arrivals::Constant(_))
                    || !workload.erlangs().is_finite();
            }
            target.notes.extend(plan.notes);
            (target.name, target.labels) = (plan.name, plan.labels);
        }
        // Only the scenario's reader knows which keys refuse a fraction.
        target.is_whole =
            low.fract() == 0.0 && high.fract() == 0.0 && target.plan(low + 0.5, SMALLEST).is_err();
        if target.keeps_length {
            target.notes.insert(
                "this workload's blocking depends on a run's length, so every run has the scenario's".into(),
            );
        }
        Ok(target)
    }

    /// A comparison with one point. Its default warm-up suits that point and `requests`.
    fn plan(&self, value: f64, (requests, runs): Size) -> Result<Plan> {
        let key = &self.goal.key;
        let value = Node::literal(&value.to_string(), Origin::flag(format!("at {key}={value}")));
        let values = value.with(Value::List(vec![value.clone()].into()));
        let mut document = self.document.clone().set(&format!("compare.sweep.{key}"), values)?;
        let number = |number: u64| value.with(Value::Text(number.to_string().into()));
        if let Some(requests) = requests {
            document = document.set("run.requests", number(requests))?;
        }
        let most = limits::RUNS / self.labels.len().max(1);
        document = document.set("compare.replications", number(runs.min(most) as u64))?;
        Plan::new(document, self.programs.clone(), self.customs.clone(), false)
    }

    fn size(&self, round: u32) -> Size {
        let growth = GROWTH.saturating_pow(round);
        if self.keeps_length {
            return (None, REPLICATIONS.saturating_mul(growth as usize));
        }
        let affordable = self.goal.max_requests / (4 * PROBES_PER_ROUND * REPLICATIONS as u64);
        let first = ((FIRST_REJECTIONS / self.goal.blocking) as u64).min(affordable);
        (Some(first.max(SHORTEST_RUN).saturating_mul(growth)), REPLICATIONS)
    }

    /// The finished runs at one value, in order. Within a round all values and policies have the
    /// same seeds (common random numbers), so that noise hardly disturbs their ranking.
    fn runs(
        &self,
        policy: usize,
        value: f64,
        round: u32,
        jobs: usize,
        stop: &Interrupt,
    ) -> Result<Vec<Snapshot>> {
        let size @ (_, count) = self.size(round);
        let first: usize = (0..round).map(|earlier| self.size(earlier).1).sum();
        let ids: Vec<_> = (first..first + count)
            .map(|replication| RunId { point: 0, policy, replication })
            .collect();
        let (plan, runs) = (self.plan(value, size)?, Mutex::new(Vec::new()));
        let keep = |id: RunId, run: &Snapshot| {
            runs.lock().unwrap_or_else(PoisonError::into_inner).push((id.replication, run.clone()));
        };
        execute(&plan, &Storage::Memory(Default::default()), &ids, jobs, stop, &|_| true, &keep)?;
        let mut runs = runs.into_inner().unwrap_or_else(PoisonError::into_inner);
        runs.sort_by_key(|run| run.0);
        Ok(runs.into_iter().map(|run| run.1).collect())
    }

    /// Before each measurement `progress` is told the interval so far and the requests simulated.
    pub(crate) fn search(
        &self,
        policy: usize,
        jobs: usize,
        stop: &Interrupt,
        progress: &dyn Fn([f64; 2], u64),
    ) -> Result<Finding> {
        let Goal { range, blocking, precision, max_requests, .. } = self.goal;
        let mut bracket = Bracket::new(range, blocking, precision, self.is_whole);
        let (mut requests, mut last_cost, mut warnings) = (0, 0, IndexSet::new());
        let conclusion = loop {
            let may_go_on = requests + PROBES_PER_ROUND * GROWTH * last_cost <= max_requests;
            match bracket.next(may_go_on) {
                Step::Done(conclusion) => break Some(conclusion),
                Step::NextRound => bracket.round += 1,
                Step::Measure(value) => {
                    progress(bracket.crossing().map_or(range, |so_far| so_far.interval), requests);
                    let runs = self.runs(policy, value, bracket.round, jobs, stop)?;
                    if stop.is_set() {
                        break None;
                    }
                    last_cost =
                        runs.iter().map(|run| run.summary.requests() + run.summary.warmup).sum();
                    requests += last_cost;
                    bracket.add(probe(value, bracket.round, &runs).ok_or_else(|| {
                        Error::input(format!(
                            "at {}={value} no request arrives; narrow the range",
                            self.goal.key
                        ))
                    })?);
                    warnings = runs.into_iter().flat_map(|run| run.summary.warnings).collect();
                }
            }
        };
        let mut finding = Finding {
            policy: self.labels[policy].clone(),
            is_complete: conclusion.is_some(),
            conclusion: conclusion.or(bracket.crossing().map(Conclusion::Crosses)),
            offered_load: None,
            requests,
            warnings,
            cautions: IndexSet::new(),
        };
        // Warnings about values that the search only passed through would mislead.
        let value = match finding.conclusion {
            Some(Conclusion::Crosses(crossing)) => crossing.value,
            Some(Conclusion::Unclear(end)) => end.value,
            Some(Conclusion::Outside(ends)) => nearest(ends, blocking).value,
            None => return Ok(finding),
        };
        let plan = self.plan(value, self.size(bracket.round))?;
        if let (Some(Conclusion::Crosses(_)), Traffic::Generated(workload)) =
            (finding.conclusion, plan.scenario(0, policy)?.traffic)
        {
            finding.offered_load = Some(workload.erlangs()).filter(|load| load.is_finite());
        }
        finding.warnings.extend(plan.warnings);
        finding.cautions = plan.cautions;
        Ok(finding)
    }
}

/// The end of the range whose blocking comes nearest to the target.
pub(crate) fn nearest([low, high]: [Probe; 2], target: f64) -> Probe {
    if (low.blocking - target).abs() <= (high.blocking - target).abs() { low } else { high }
}

/// None if no request arrived.
fn probe(value: f64, round: u32, runs: &[Snapshot]) -> Option<Probe> {
    let exposure = Exposure {
        requests: runs.iter().map(|run| run.summary.requests() as f64).sum(),
        burst: mean(runs.iter().filter_map(|run| run.burst)).unwrap_or(1.0),
    };
    let admitted = Samples::new(runs.iter().filter_map(|run| run.summary.acceptance_rate()))?
        .admitted_share(exposure);
    let [low, high] = admitted.interval?;
    Some(Probe {
        value,
        blocking: 1.0 - admitted.mean,
        interval: [1.0 - high, 1.0 - low],
        never_admissible: mean(runs.iter().filter_map(|run| run.summary.never_admissible)),
        round,
    })
}
