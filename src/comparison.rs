//! A comparison from start to end, as a library call. The command line uses the same steps.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use indexmap::IndexSet;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::experiment::{
    CustomPolicy, Inventory, Plan, Results, RunId, Shard, Storage, Store, execute, is_foreign,
    replace_file,
};
use crate::interrupt::Interrupt;
use crate::output::{comparison, report, sites, tables, text, timeseries};
use crate::policy::settings::Program;
use crate::scenario::{Document, Draft, Scenario};
use crate::stats::Snapshot;

/// What `slp-sim compare` does: every policy at every point of the sweep, several times over.
///
/// The scenario's `compare` block says what is compared, and [`with`](Self::with) adds policies of
/// your own.
#[must_use]
pub struct Comparison {
    document: Document,
    pub(crate) programs: Vec<Program>,
    customs: Vec<CustomPolicy>,
    folder: Option<PathBuf>,
    pub(crate) jobs: Option<NonZeroUsize>,
    pub(crate) shard: Option<Shard>,
    audit: bool,
    interrupt: Interrupt,
    claim: Box<dyn Fn(usize) -> bool + Send + Sync>,
    progress: Box<dyn Fn(usize, usize) + Send + Sync>,
}

/// What a comparison tells its driver on the way.
pub(crate) enum Event<'a> {
    /// A run was found in the folder, or has just been done.
    Run(RunId, &'a Snapshot),
    /// The folder has been looked through, and the missing runs are about to start.
    Listed(&'a Inventory),
}

impl Comparison {
    /// The comparison of the scenario's `compare` block, on all cores and without a folder.
    pub fn new(scenario: &Scenario) -> Self {
        Self::of(scenario.document.clone())
    }

    /// Like [`new`](Self::new). Only the points of the sweep need be whole scenarios.
    #[doc(hidden)]
    pub fn from_draft(draft: Draft) -> Self {
        Self::of(draft.0)
    }

    pub(crate) fn of(document: Document) -> Self {
        Self {
            document,
            programs: Vec::new(),
            customs: Vec::new(),
            folder: None,
            jobs: None,
            shard: None,
            audit: false,
            interrupt: Interrupt::default(),
            claim: Box::new(|_| true),
            progress: Box::new(|_, _| ()),
        }
    }

    /// Adds a policy of your own after those that the scenario lists. If it lists
    /// `{name: external, label: LABEL}` with this policy's label, the policy takes that place.
    pub fn with(mut self, policy: CustomPolicy) -> Self {
        self.customs.push(policy);
        self
    }

    /// Keeps the runs, the tables and the report in this folder, and reuses the runs that it holds.
    pub fn folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Does this many runs at once. The results do not depend on it. One job runs on the caller's thread.
    pub fn jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs: Some(jobs), ..self }
    }

    /// Does only part `index` of `count`, counted from 0, and writes no tables. It needs a folder.
    pub fn shard(self, index: usize, count: usize) -> Self {
        Self { shard: Some(Shard { index, count }), ..self }
    }

    /// Does a missing run only if `claim` returns true, when asked with the run's number just
    /// before it would start. Processes that share a folder can so share out its runs.
    #[doc(hidden)]
    pub fn only(self, claim: impl Fn(usize) -> bool + Send + Sync + 'static) -> Self {
        Self { claim: Box::new(claim), ..self }
    }

    /// Whether to count the rejections for which a feasible route existed.
    pub fn audit(self, audit: bool) -> Self {
        Self { audit, ..self }
    }

    /// Stops with the runs done so far once this is set. A run that fails sets it too.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Calls `progress` after each run, from any thread, with the runs done and the runs to do.
    pub fn on_progress(self, progress: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self { progress: Box::new(progress), ..self }
    }

    /// Does the runs that are missing, and gathers the results.
    ///
    /// # Errors
    ///
    /// If any point of the sweep is mistaken, the folder holds another study or cannot be written,
    /// or a run fails.
    pub fn run(self) -> Result<Compared, Error> {
        let plan = self.plan()?;
        let storage = match &self.folder {
            Some(folder) => Storage::Folder(Store::open(folder, &plan)?.into()),
            None => Storage::Memory(Default::default()),
        };
        self.carry_out(&plan, &storage, &|_| ())
    }

    pub(crate) fn plan(&self) -> Result<Plan> {
        if self.shard.is_some_and(|shard| shard.index >= shard.count || self.folder.is_none()) {
            return Err(Error::input(
                "a shard needs a folder, and an index below the number of shards",
            ));
        }
        Plan::new(self.document.clone(), self.programs.clone(), self.customs.clone(), self.audit)
    }

    pub(crate) fn carry_out(
        &self,
        plan: &Plan,
        storage: &Storage,
        tell: &(dyn Fn(Event<'_>) + Sync),
    ) -> Result<Compared> {
        let mut inventory =
            storage.inventory(plan, self.shard.unwrap_or(Shard::ALL), |id, run| {
                tell(Event::Run(id, run))
            })?;
        tell(Event::Listed(&inventory));
        // A replication of everything first: the estimate of the time left is then sound, and so is
        // what an interrupt shows.
        inventory.missing.sort_by_key(|id| id.replication);
        let jobs =
            self.jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let done = AtomicUsize::new(0);
        let of_new_runs = execute(
            plan,
            storage,
            &inventory.missing,
            jobs,
            &self.interrupt,
            &*self.claim,
            &|id, run| {
                tell(Event::Run(id, run));
                (self.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, inventory.missing.len());
            },
        )?;

        let results = self.shard.is_none().then(|| Results::gather(plan, storage)).transpose()?;
        let warnings = results
            .as_ref()
            .map_or_else(|| plan.warnings.iter().chain(&of_new_runs).collect(), Results::warnings);
        let mut warnings: IndexSet<String> = warnings.into_iter().cloned().collect();
        let done = done.into_inner();
        let complete = results.as_ref().filter(|_| done == inventory.missing.len());
        let files = complete.map_or(Ok(Vec::new()), render_files)?;
        if let Some(folder) = &self.folder {
            for (name, contents) in &files {
                let path = folder.join(name);
                if is_foreign(&path) {
                    warnings.insert(format!(
                        "{} is left as it is, since `compare` did not write it; move it and repeat the command to get this comparison's",
                        path.display()
                    ));
                } else {
                    replace_file(&path, contents.as_bytes())?;
                }
            }
        }
        let json = json!({
            "scenario": plan.name,
            "out": self.folder.as_ref().map(|folder| folder.display().to_string()),
            "complete": complete.is_some(),
            "runs": {"total": inventory.reused + inventory.missing.len(), "reused": inventory.reused, "done": done},
            "results": results.as_ref().map(comparison::json),
            "warnings": warnings,
        });
        Ok(Compared {
            json,
            text: self.describe(results.as_ref(), &inventory, done),
            timeseries: complete.map(|results| utf8(timeseries::of_comparison(results))),
            files,
            warnings: warnings.into_iter().collect(),
            notes: plan
                .notes
                .iter()
                .cloned()
                .chain(inventory.notes)
                .chain(inventory.warnings)
                .collect(),
        })
    }

    fn describe(
        &self,
        results: Option<&Results<'_>>,
        inventory: &Inventory,
        done: usize,
    ) -> String {
        let table = results.map_or(String::new(), |results| {
            let cautions = text::cautions(&results.plan.cautions);
            format!("{}{cautions}\n", comparison::table(results).render())
        });
        let Some(folder) = &self.folder else {
            return format!("{table}{}\n", results.map_or(String::new(), comparison::legend));
        };
        let next = match results {
            _ if done < inventory.missing.len() => {
                format!("{} are left; the same command resumes.", inventory.missing.len() - done)
            }
            None => "When every shard is done, the same command without --shard writes the report."
                .into(),
            Some(results) => format!(
                "{}\nReport: {}",
                comparison::legend(results),
                folder.join("report.html").display()
            ),
        };
        format!(
            "{table}Did {done} runs and found {} in {}. {next}\n",
            inventory.reused,
            folder.display()
        )
    }
}

fn utf8(csv: Vec<u8>) -> String {
    String::from_utf8(csv).unwrap_or_default()
}

fn render_files(results: &Results<'_>) -> Result<Vec<(String, String)>> {
    let featured = results.plan.scenario(results.plan.featured(), 0)?;
    let tables = tables::all(results)
        .into_iter()
        .chain(sites::of_comparison(results)?)
        .map(|(name, csv)| (name.into(), utf8(csv)));
    Ok(tables.chain(report::render(results, &featured.network)).collect())
}

/// The results of a [`Comparison`]. It displays as the table that `slp-sim compare` prints, and
/// serialises to what that prints with `--json`.
#[derive(Debug, Clone)]
pub struct Compared {
    json: Value,
    text: String,
    files: Vec<(String, String)>,
    timeseries: Option<String>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

impl Compared {
    /// Whether every run is there. After an interrupt or a shard some are not, and there are no files.
    pub fn is_complete(&self) -> bool {
        self.timeseries.is_some()
    }

    /// The name and the contents of each table and plot and of the report, as a folder gets them.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        self.files.iter().map(|(name, contents)| (name.as_str(), contents.as_str()))
    }

    /// The CSV file that `--timeseries` writes, if the comparison is complete.
    pub fn timeseries(&self) -> Option<&str> {
        self.timeseries.as_deref()
    }

    /// What was chosen or guessed, and which stored runs were not reused.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What may make these results mean something other than was intended.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Compared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Compared {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}
