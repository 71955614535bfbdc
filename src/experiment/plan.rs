//! Which runs a comparison consists of.

use std::path::PathBuf;
use std::str::FromStr;

use indexmap::IndexSet;

use super::CustomPolicy;
use crate::error::{Error, Result};
use crate::input::fault::Fault;
use crate::limits;
use crate::model::Time;
use crate::policy::external;
use crate::policy::settings::Program;
use crate::scenario::lint::{self, Load};
use crate::scenario::study::{Axis, Study};
use crate::scenario::{Document, LastSorted, Networks, Scenario, Traffic};
use crate::workload::warmup::Warmup;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct RunId {
    pub(crate) point: usize,
    pub(crate) policy: usize,
    pub(crate) replication: usize,
}

/// Every `count`th run, from the one numbered `index`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    pub(crate) const ALL: Self = Self { index: 0, count: 1 };
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = numbers
            .map(|(index, count)| Self { index, count })
            .filter(|shard| shard.index < shard.count);
        shard.ok_or("write it as I/N with I from 0 to N − 1, such as 0/4")
    }
}

/// What a cell's results depend on besides what the user wrote.
pub(super) struct Corrections {
    pub(super) warmup: Warmup,
    /// The length, where it is a default that earlier releases did not have.
    pub(super) duration: Option<Time>,
    pub(super) policy_revision: u32,
    /// Whether earlier releases read another network from the same topology file.
    pub(super) network: bool,
}

pub(crate) struct Plan {
    pub(crate) document: Document,
    pub(crate) name: String,
    /// The last one changes fastest from point to point.
    pub(crate) axes: Vec<Axis>,
    pub(crate) labels: Vec<String>,
    pub(crate) replications: usize,
    pub(crate) audit: bool,
    pub(crate) notes: IndexSet<String>,
    pub(crate) warnings: IndexSet<String>,
    /// The warnings that cast doubt on the results.
    pub(crate) cautions: IndexSet<String>,
    /// One for each cell, which is a policy at a point of the sweep.
    pub(super) corrections: Vec<Corrections>,
    /// For each policy, the program or the caller's own policy that it stands for, if any.
    pub(super) programs: Vec<Option<Program>>,
    pub(super) customs: Vec<Option<CustomPolicy>>,
    study: Study,
    networks: Networks,
    last_sorted: LastSorted,
}

impl Plan {
    /// Resolves every run's scenario, so that a mistake shows before anything is run. `customs` go
    /// to the external policies with their labels, and `programs` to the others in order.
    pub(crate) fn new(
        document: Document,
        programs: Vec<Program>,
        customs: Vec<CustomPolicy>,
        audit: bool,
    ) -> Result<Self> {
        let declared: Vec<_> =
            customs.iter().map(|custom| (&*custom.label, &*custom.parameters)).collect();
        let study = Study::new(document, &declared)?;
        let mut plan = Self {
            document: study.document.clone(),
            axes: study.axes.clone(),
            study,
            name: String::new(),
            labels: Vec::new(),
            replications: 0,
            audit,
            notes: IndexSet::new(),
            warnings: IndexSet::new(),
            cautions: IndexSet::new(),
            corrections: Vec::new(),
            programs: Vec::new(),
            customs: Vec::new(),
            networks: Networks::default(),
            last_sorted: LastSorted::default(),
        };
        let is_replay = plan.name_policies(programs, customs)?;
        let replications = plan.study.replications.unwrap_or(if is_replay { 1 } else { 10 });
        let fault = |message: &str| plan.study.error(Fault::new(message).at("replications"));
        if !(1..=limits::RUNS as u128).contains(&(u128::from(replications) * plan.cells() as u128))
        {
            return Err(fault(&format!(
                "policies × points × replications must be from 1 to {}; change one",
                limits::RUNS
            )));
        }
        if is_replay && replications > 1 {
            let warning = fault(
                "every replication of a trace is the same, so the intervals mean nothing; write 1",
            );
            plan.warnings.insert(warning.to_string());
        }
        plan.replications = replications as usize;
        plan.check_points()?;
        Ok(plan)
    }

    /// Also returns whether the requests come from a trace that leaves nothing to chance.
    fn name_policies(
        &mut self,
        programs: Vec<Program>,
        mut customs: Vec<CustomPolicy>,
    ) -> Result<bool> {
        let (mut programs, mut is_replay) = (programs.into_iter(), false);
        let repeated = |label: &str| {
            format!("another policy is labelled `{label}` too; give each its own `label`")
        };
        for policy in 0..self.study.policy_count() {
            let scenario = self.scenario(0, policy)?;
            let (label, is_external) =
                (&scenario.settings.label, scenario.settings.is(&external::KIND));
            if self.labels.contains(label) {
                return Err(self
                    .study
                    .error(Fault::new(repeated(label)).at(policy).at("policies")));
            }
            let custom = customs.iter().position(|custom| is_external && custom.label == *label);
            let program = || programs.next().ok_or_else(|| external::lacks_program(label));
            self.programs.push((is_external && custom.is_none()).then(program).transpose()?);
            self.customs.push(custom.map(|at| customs.remove(at)));
            self.labels.push(label.clone());
            is_replay = matches!(scenario.traffic, Traffic::Trace(_))
                && !scenario.requests(scenario.seeded(0))?.is_random();
            self.name = scenario.name;
        }
        match (programs.next(), customs.first()) {
            (None, None) => Ok(is_replay),
            (_, Some(custom)) => Err(Error::input(repeated(&custom.label))),
            (Some(_), _) => Err(Error::input(
                "there are more --external than external policies; add `external` to `compare.policies`",
            )),
        }
    }

    fn check_points(&mut self) -> Result<()> {
        for (point, policy) in self.cell_ids() {
            let scenario = self.scenario(point, policy)?;
            scenario.require_an_end()?;
            if policy == 0 {
                scenario.requests(scenario.seeded(0))?;
            }
            let cautions = scenario.cautions(self.replications).into_iter();
            let cautions: Vec<_> = cautions.map(|caution| self.at(point, caution)).collect();
            self.cautions.extend(cautions.clone());
            let load = Load::of(&scenario, false)?;
            self.warnings.extend(lint::warnings_with(&scenario, load.as_ref(), cautions));
            let policy_revision =
                (scenario.settings.kind.revision)(&scenario.settings, &scenario.network);
            let network = scenario.network.blueprint().legacy_names.differs();
            self.corrections.push(Corrections {
                warmup: scenario.warmup,
                duration: scenario.default_duration(),
                policy_revision,
                network,
            });
            self.notes.extend(scenario.notes);
        }
        self.warnings.extend(self.study.warnings());
        Ok(())
    }

    pub(crate) fn points(&self) -> usize {
        self.axes.iter().map(|axis| axis.labels.len()).product()
    }

    pub(crate) fn cells(&self) -> usize {
        self.points() * self.labels.len()
    }

    /// Each cell's point and policy, in order.
    pub(super) fn cell_ids(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let policies = self.labels.len();
        (0..self.cells()).map(move |cell| (cell / policies, cell % policies))
    }

    /// A message about one point of the sweep.
    fn at(&self, point: usize, message: String) -> String {
        if self.axes.is_empty() {
            message
        } else {
            format!("at {}: {message}", self.describe(point))
        }
    }

    /// The point that the report draws over time and on the network: the middle of every axis.
    pub(crate) fn featured(&self) -> usize {
        self.axes.iter().fold(0, |point, axis| point * axis.labels.len() + axis.labels.len() / 2)
    }

    /// For each axis, which of its values a point has.
    pub(crate) fn coordinates(&self, point: usize) -> Vec<usize> {
        let strides = self.axes.iter().scan(self.points(), |stride, axis| {
            *stride /= axis.labels.len();
            Some(point / *stride % axis.labels.len())
        });
        strides.collect()
    }

    /// Each swept key with its value at a point.
    pub(crate) fn values(&self, point: usize) -> impl Iterator<Item = (&str, &str)> {
        self.axes
            .iter()
            .zip(self.coordinates(point))
            .map(|(axis, at)| (axis.key.as_str(), axis.labels[at].as_str()))
    }

    /// `key=value, key=value`; empty without a sweep.
    pub(crate) fn describe(&self, point: usize) -> String {
        self.values(point)
            .map(|(key, value)| format!("{key}={value}"))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Replications change fastest, so every shard gets its share of the slow policies and points.
    pub(crate) fn runs(&self, shard: Shard) -> impl Iterator<Item = RunId> + use<> {
        let (policies, replications) = (self.labels.len(), self.replications);
        (shard.index..self.cells() * replications).step_by(shard.count).map(move |number| RunId {
            point: number / replications / policies,
            policy: number / replications % policies,
            replication: number % replications,
        })
    }

    /// Every file that the runs of one cell read.
    pub(super) fn inputs_at(&self, point: usize, policy: usize) -> Result<Vec<PathBuf>> {
        let scripts = self.programs[policy].iter().flat_map(Program::files);
        Ok(self.document_at(point, policy)?.inputs().into_iter().chain(scripts).collect())
    }

    /// Every file that some run reads.
    pub(crate) fn inputs(&self) -> Result<Vec<PathBuf>> {
        let mut paths = IndexSet::new();
        for point in 0..self.points() {
            paths.extend(self.document_at(point, 0)?.inputs());
        }
        paths.extend(self.programs.iter().flatten().flat_map(Program::files));
        Ok(paths.into_iter().collect())
    }

    pub(super) fn document_at(&self, point: usize, policy: usize) -> Result<Document> {
        self.study.document_at(&self.coordinates(point), policy)
    }

    /// The names and values of the parameters of a caller's policy that are swept.
    pub(super) fn arguments(&self, custom: &CustomPolicy, point: usize) -> Vec<(&str, &str)> {
        let swept = self
            .values(point)
            .filter_map(|(key, value)| Some((key.strip_prefix("policy.")?, value)));
        swept.filter(|(name, _)| custom.parameters.iter().any(|own| own == name)).collect()
    }

    /// The place of a run in the order of [`runs`](Self::runs).
    pub(crate) fn number(&self, id: RunId) -> usize {
        (id.point * self.labels.len() + id.policy) * self.replications + id.replication
    }

    pub(crate) fn scenario(&self, point: usize, policy: usize) -> Result<Scenario> {
        let mut scenario = Scenario::resolve(self.document_at(point, policy)?, &self.networks)?;
        scenario.settings.program = self.programs.get(policy).cloned().flatten();
        if let Traffic::Trace(trace) = &mut scenario.traffic {
            trace.last_sorted = self.last_sorted.clone();
        }
        Ok(scenario)
    }
}
