//! A comparison's folder. Every file appears whole or not at all, so a kill loses only the runs
//! in flight, and shards can share the folder without locks.

use std::collections::BTreeMap;
use std::fs;
use std::io;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::files::{create_file, read_file};
use super::format_1::{OldManifest, OldRuns};
use super::identity::Identity;
use super::inputs::Inputs;
use super::run_file::{self, FORMAT, Stored, THIS_PROGRAM, format_of};
use super::{Plan, RunId, Shard, replace_file};
use crate::error::{Error, Result};
use crate::stats::Snapshot;

const RUNS: &str = "runs";
const MANIFEST: &str = "manifest.json";
const SCENARIO: &str = "scenario.yaml";
/// What a comparison writes besides its manifest and plots.
const WRITTEN: &[&str] = &[
    SCENARIO,
    RUNS,
    "runs.csv",
    "summary.csv",
    "timing.csv",
    "classes.csv",
    "domains.csv",
    "pools.csv",
    "links.csv",
    "report.html",
    "table.tex",
];

/// The first line of `table.tex`.
pub(crate) const TABLE_SIGNATURE: &str =
    "% Written by slp-sim compare, which replaces this file while this line is its first.";

#[derive(Serialize, Deserialize)]
struct Manifest {
    format: u64,
    written_by: String,
    identity: Identity,
    /// The manifest that the folder had, if it was begun in format 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    format_1: Option<OldManifest>,
}

impl Manifest {
    fn read(path: &Path) -> Result<Self> {
        let bytes = read_file(path)?.unwrap_or_default();
        let format = format_of(&bytes, path)?;
        let parse = || -> serde_json::Result<Self> {
            let manifest: Self = serde_json::from_slice(&bytes)?;
            let old = (format == Some(1)).then(|| serde_json::from_slice(&bytes)).transpose()?;
            Ok(Self { format_1: old.or(manifest.format_1), ..manifest })
        };
        parse().map_err(|_| {
            Error::input(format!(
                "{} is damaged, or not slp-sim's; choose another --out",
                path.display()
            ))
        })
    }

    fn to_json(&self) -> Result<Vec<u8>> {
        serde_json::to_vec(self).map_err(Error::new)
    }
}

pub(crate) struct Store {
    folder: PathBuf,
    policies: usize,
    inputs: Inputs,
    old_runs: Option<OldRuns>,
}

/// What a folder holds of the runs that were asked for.
#[derive(Default)]
pub(crate) struct Inventory {
    pub(crate) missing: Vec<RunId>,
    pub(crate) reused: usize,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

/// `path` as seen from `folder`, so that moving both keeps the reference.
fn relative(path: &Path, folder: &Path) -> String {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    let (path, folder) = (
        real(path.parent().filter(|p| *p != Path::new("")).unwrap_or(".".as_ref()))
            .join(path.file_name().unwrap_or_default()),
        real(folder),
    );
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect::<PathBuf>().to_string_lossy().into()
}

impl Store {
    /// Starts the folder, or checks that it holds this study.
    pub(crate) fn open(folder: &Path, plan: &Plan) -> Result<Self> {
        let (path, inputs) = (folder.join(MANIFEST), Inputs::of(plan)?);
        let identity = Identity::of(plan, &inputs)?;
        let mut fresh =
            Manifest { format: FORMAT, written_by: THIS_PROGRAM.into(), identity, format_1: None };
        let cannot = |cause: io::Error| {
            Error::input(format!(
                "cannot write to {}: {cause}; choose another --out",
                folder.display()
            ))
        };
        fs::create_dir_all(folder).map_err(cannot)?;
        if !path.exists() {
            refuse_foreign_files(folder)?;
            // If shards start together, one creates the manifest, and the others check against it
            // below.
            create_file(&path, &fresh.to_json()?).map_err(cannot)?;
        }
        let stored = Manifest::read(&path)?;
        let differences = fresh.identity.differences(&stored.identity);
        if !differences.is_empty() {
            return Err(Error::input(format!(
                "{} holds the results of a different comparison:\n  {}\nchoose another --out, or delete the folder",
                folder.display(),
                differences.join("\n  ")
            )));
        }
        fresh.format_1 = stored.format_1;
        if stored.format != FORMAT || stored.identity != fresh.identity {
            replace_file(&path, &fresh.to_json()?)?;
        }
        let runs = folder.join(RUNS);
        fs::create_dir_all(&runs).map_err(cannot)?;
        let old_runs =
            fresh.format_1.map(|old| OldRuns::new(old, &runs, plan, &fresh.identity, &inputs));
        let store = Self {
            folder: folder.into(),
            policies: plan.labels.len(),
            old_runs: old_runs.transpose()?,
            inputs,
        };
        store.save_scenario(plan)?;
        Ok(store)
    }

    fn save_scenario(&self, plan: &Plan) -> Result<()> {
        let path = self.folder.join(SCENARIO);
        let is_input = |source: &PathBuf| {
            path.exists() && source.canonicalize().ok() == path.canonicalize().ok()
        };
        if plan.document.sources().iter().any(is_input) {
            return Ok(());
        }
        let mut root = plan.document.with_paths(|file| relative(file, &self.folder))?.root;
        let text =
            |text: &str| plan.document.root.with(crate::scenario::yaml::Value::Text(text.into()));
        for (key, value) in [("version", "1"), ("name", &plan.name)] {
            root.set(&[key], text(value)).map_err(Error::new)?;
        }
        replace_file(
            &path,
            format!(
                "# The scenario of this comparison, with its overrides merged in.\n{}",
                root.to_yaml()
            )
            .as_bytes(),
        )
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn own_files(&self) -> Vec<PathBuf> {
        WRITTEN.iter().chain([&MANIFEST]).map(|name| self.folder.join(name)).collect()
    }

    fn cell(&self, id: RunId) -> usize {
        id.point * self.policies + id.policy
    }

    fn key(&self, id: RunId) -> String {
        self.inputs.key(self.cell(id), id.replication)
    }

    fn look_up(&self, id: RunId) -> Result<Stored> {
        match (run_file::load(&self.folder.join(RUNS), &self.key(id))?, &self.old_runs) {
            (Stored::Missing, Some(old_runs)) => old_runs.load(self.cell(id), id),
            (stored, _) => Ok(stored),
        }
    }

    /// None if the run has yet to be done, or must be done again.
    pub(crate) fn load(&self, id: RunId) -> Result<Option<Snapshot>> {
        Ok(if let Stored::Found { run, .. } = self.look_up(id)? { Some(*run) } else { None })
    }

    pub(super) fn save(&self, id: RunId, run: &Snapshot) -> Result<()> {
        run_file::save(&self.folder.join(RUNS), &self.key(id), run)
    }

    /// Checks each run of the shard, and calls `found` with those that can be reused.
    pub(crate) fn inventory(
        &self,
        plan: &Plan,
        shard: Shard,
        mut found: impl FnMut(RunId, &Snapshot),
    ) -> Result<Inventory> {
        let (mut inventory, mut flaws, mut versions) =
            (Inventory::default(), BTreeMap::new(), BTreeMap::new());
        for id in plan.runs(shard) {
            match self.look_up(id)? {
                Stored::Found { run, written_by } => {
                    found(id, &run);
                    inventory.reused += 1;
                    *versions.entry(written_by).or_insert(0) += 1;
                    continue;
                }
                Stored::Unusable(flaw, path) => flaws.entry(flaw).or_insert((path, 0)).1 += 1,
                Stored::Missing => {}
            }
            inventory.missing.push(id);
        }
        for (flaw, (first, count)) in flaws {
            let others = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            inventory.warnings.push(format!(
                "{}{others} will be done again: {}",
                first.display(),
                flaw.explain()
            ));
        }
        versions.remove(THIS_PROGRAM);
        for (program, count) in versions {
            inventory.notes.push(format!(
                "{count} of the runs were made by {program}, and this is {THIS_PROGRAM}. They are reused, since \
                 no correction has changed their results; measures that they lack stay empty"
            ));
        }
        Ok(inventory)
    }
}

/// A folder without a manifest must hold no file that a comparison would overwrite.
fn refuse_foreign_files(folder: &Path) -> Result<()> {
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    let foreign = names
        .map(|name| name.to_string_lossy().into_owned())
        .find(|name| WRITTEN.contains(&name.as_str()) || name.ends_with(".svg"));
    match foreign {
        // Another shard may have started the folder just now.
        Some(name) if !folder.join(MANIFEST).exists() => Err(Error::input(format!(
            "{} holds `{name}`, which `compare` did not write and might overwrite; choose another --out",
            folder.display()
        ))),
        _ => Ok(()),
    }
}

/// Whether a file that `compare` would write is someone else's. A folder from an earlier release
/// may hold a user's file under a name that we did not use then, so ours are recognised by their
/// start.
pub(crate) fn is_foreign(path: &Path) -> bool {
    let start = match path.file_name().and_then(|name| name.to_str()) {
        Some("table.tex") => TABLE_SIGNATURE,
        Some("pools.csv" | "links.csv") => "policy,",
        Some(name) if name.ends_with(".svg") => {
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="640" "#
        }
        _ => return false,
    };
    path.is_file() && !fs::read(path).is_ok_and(|bytes| bytes.starts_with(start.as_bytes()))
}
