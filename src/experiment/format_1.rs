//! The runs of a folder in format 1, which are named by their place in its plan and have no checksum.
//! They are read where they lie, and never changed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::files::{hash, read_file};
use super::identity::Identity;
use super::inputs::{Inputs, spelt_out};
use super::run_file::{RerunReason, Stored};
use super::{Plan, RunId};
use crate::error::Result;
use crate::model::{Reason, ratio};
use crate::stats::Snapshot;
use crate::stats::summary::Totals;

/// The manifest of a folder in format 1.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct OldManifest {
    written_by: String,
    /// Every run repeats this, which exposes a run copied in from another comparison.
    fingerprint: String,
    identity: Identity,
}

#[derive(Deserialize)]
struct OldRun {
    fingerprint: String,
    run: Snapshot,
}

struct OldCell {
    /// The prefix of the cell's run files.
    prefix: String,
    label: String,
    warmup: u64,
    is_exact: bool,
    /// Why none of the cell's runs can be reused, if that is so.
    flaw: Option<RerunReason>,
}

pub(super) struct OldRuns {
    manifest: OldManifest,
    folder: PathBuf,
    /// By cell of the current plan.
    cells: Vec<Option<OldCell>>,
    /// How many files have each hash. Separate runs differ in their timing, so equal files are
    /// copies.
    copies: HashMap<String, usize>,
}

impl Identity {
    /// Each policy as it was written, with its command if it is external.
    fn policies(&self) -> Vec<(Json, Option<&Vec<String>>)> {
        let only = || vec![spelt_out(&self.scenario["policy"]).remove("name").unwrap_or_default()];
        let listed = self.scenario["compare"]["policies"].as_array().cloned().unwrap_or_else(only);
        let mut commands = self.external.iter();
        let with_command = |policy: Json| {
            let policy: Json = spelt_out(&policy).into_iter().collect();
            let command = (policy["name"] == "external").then(|| commands.next()).flatten();
            (policy, command)
        };
        listed.into_iter().map(with_command).collect()
    }

    fn swept_values(&self, key: &str) -> &[Json] {
        self.scenario["compare"]["sweep"][key].as_array().map_or(&[], Vec::as_slice)
    }

    /// The number in this plan of the point that has these coordinates in `other`.
    fn point_like(&self, other: &Self, coordinates: &[usize]) -> Option<usize> {
        let same_axes = self.swept_keys.len() == other.swept_keys.len();
        self.swept_keys.iter().try_fold(same_axes.then_some(0)?, |point, key| {
            let at = coordinates[other.swept_keys.iter().position(|other| other == key)?];
            let (values, wanted) = (self.swept_values(key), &other.swept_values(key)[at]);
            // Files of one name in different folders look alike here, and only their order differs.
            let alike: Vec<_> = (0..values.len()).filter(|&i| values[i] == *wanted).collect();
            let found =
                if let [only] = alike[..] { only } else { *alike.iter().find(|&&i| i == at)? };
            Some(point * values.len() + found)
        })
    }
}

impl OldRuns {
    /// The current `identity` must differ from the stored one in its `compare` block at most.
    pub(super) fn new(
        manifest: OldManifest,
        folder: &Path,
        plan: &Plan,
        identity: &Identity,
        inputs: &Inputs,
    ) -> Result<Self> {
        let (old, policies) = (&manifest.identity, identity.policies());
        let old_policies = old.policies();
        let was_hashed = |path: &PathBuf| {
            inputs.files.get(path).is_none_or(|hash| old.files.values().any(|old| old == hash))
        };
        let mut cells = Vec::new();
        for ((point, policy), corrections) in plan.cell_ids().zip(&plan.corrections) {
            let flaw = match () {
                _ if !plan.inputs_at(point, policy)?.iter().all(was_hashed) => {
                    Some(RerunReason::Unverified)
                }
                _ if corrections.network => Some(RerunReason::Network),
                _ if corrections.duration.is_some() => Some(RerunReason::Length),
                _ if corrections.policy_revision > 1 => Some(RerunReason::Decisions),
                _ => None,
            };
            let old_policy = old_policies.iter().position(|old| *old == policies[policy]);
            let place = old.point_like(identity, &plan.coordinates(point)).zip(old_policy);
            cells.push(place.map(|(old_point, old_policy)| OldCell {
                prefix: format!("{old_point}-{old_policy}"),
                label: plan.labels[policy].clone(),
                warmup: corrections.warmup.total(),
                is_exact: policies[policy].0["name"] == "exact",
                flaw,
            }));
        }
        let mut copies = HashMap::new();
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().matches('-').count() == 2 {
                *copies.entry(hash(read_file(&entry.path())?.unwrap_or_default())).or_default() +=
                    1;
            }
        }
        Ok(Self { manifest, folder: folder.into(), cells, copies })
    }

    pub(super) fn load(&self, cell: usize, id: RunId) -> Result<Stored> {
        let Some(cell) = &self.cells[cell] else { return Ok(Stored::Missing) };
        let path = self.folder.join(format!("{}-{}.json", cell.prefix, id.replication));
        let Some(bytes) = read_file(&path)? else { return Ok(Stored::Missing) };
        let Ok(OldRun { fingerprint, run }) = serde_json::from_slice(&bytes) else {
            return Ok(Stored::Unusable(RerunReason::Damaged, path));
        };
        let is_copy = fingerprint != self.manifest.fingerprint
            || run.summary.policy != cell.label
            || self.copies.get(&hash(&bytes)).is_some_and(|&copies| copies > 1);
        // These reasons used to hide a shortage of bandwidth.
        let hides_bandwidth = run.summary.bandwidth_utilisation.is_some()
            && [Reason::Fragmented, Reason::Strict, Reason::Budget]
                .iter()
                .any(|&r| run.summary.totals.rejected_as(r) > 0);
        // `exact` now settles most of the searches that used to spend its budget.
        let gave_up = cell.is_exact && run.summary.totals.rejected_as(Reason::Budget) > 0;
        let flaw = match () {
            _ if is_copy => Some(RerunReason::Copied),
            _ if !is_consistent(&run) => Some(RerunReason::Damaged),
            _ if run.summary.warmup != cell.warmup => Some(RerunReason::Warmup),
            _ => cell.flaw.or((hides_bandwidth || gave_up).then_some(RerunReason::Decisions)),
        };
        Ok(match flaw {
            Some(flaw) => Stored::Unusable(flaw, path),
            None => {
                Stored::Found { run: Box::new(run), written_by: self.manifest.written_by.clone() }
            }
        })
    }
}

/// A consistency check in place of a checksum: most figures are stored twice in some form.
fn is_consistent(run: &Snapshot) -> bool {
    let (summary, all) = (&run.summary, &run.summary.totals);
    let is_sound = |totals: &Totals| {
        let share = |part: u64| ratio(part as f64, totals.requests as f64);
        let admitted = totals.accepted.saturating_add(totals.approximate);
        admitted.saturating_add(totals.rejected) == totals.requests
            && totals.rejections.values().map(|&n| u128::from(n)).sum::<u128>()
                == totals.rejected.into()
            && (totals.acceptance_rate, totals.approximate_rate)
                == (share(admitted), share(totals.approximate))
    };
    let classes = || summary.classes.iter().map(|class| &class.totals);
    let sums = |of: fn(&Totals) -> f64| {
        (classes().map(of).sum::<f64>() - of(all)).abs() <= 1e-12 * of(all)
    };
    let admitted = all.accepted as f64 + all.approximate as f64;
    let audited = summary
        .audit
        .map(|audit| audit.missed as f64 + audit.infeasible as f64 + audit.unknown as f64);
    is_sound(all)
        && classes().all(is_sound)
        && sums(|totals| totals.accepted as f64)
        && sums(|totals| totals.requests as f64)
        && sums(|totals| totals.revenue)
        && (summary.classes.len() > 1
            || classes().all(|only| only.resource_acceptance_rate == all.resource_acceptance_rate))
        && audited.is_none_or(|audited| audited == all.rejected as f64)
        && (summary.mean_cost, summary.mean_hops)
            == (ratio(run.cost.sum, admitted), ratio(run.hops.sum, admitted))
}
