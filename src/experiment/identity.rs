//! What a comparison was asked to do, to tell whether a folder holds the same one.
//!
//! Each run's own key already prevents wrong reuse. The identity only keeps one study from
//! overwriting the tables of another, so policies, swept values and replications may change.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::Plan;
use super::inputs::{Inputs, without_irrelevant_keys};
use crate::error::Result;
use crate::policy::settings::Program;

const MOST_DIFFERENCES: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Identity {
    /// The scenario with every scalar as text, without the keys that affect no run's results.
    pub(super) scenario: Json,
    /// Kept apart because their order numbers the points, and a JSON object's keys have no order.
    pub(super) swept_keys: Vec<String>,
    /// The SHA-256 of each trace, topology, swept network and external program, by its name without
    /// the folder. Each further file of one name has another `+` after it.
    pub(super) files: BTreeMap<String, String>,
    audit: bool,
    pub(super) external: Vec<Vec<String>>,
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

impl Identity {
    pub(super) fn of(plan: &Plan, inputs: &Inputs) -> Result<Self> {
        let mut files = BTreeMap::new();
        for (path, hash) in &inputs.files {
            let mut name = file_name(path);
            while files.contains_key(&name) {
                name.push('+');
            }
            files.insert(name, hash.clone());
        }
        Ok(Self {
            scenario: without_irrelevant_keys(plan.document.with_paths(file_name)?.root),
            swept_keys: plan.axes.iter().map(|axis| axis.key.clone()).collect(),
            files,
            audit: plan.audit,
            external: plan.programs.iter().flatten().map(Program::words).collect(),
        })
    }

    fn hashes_of(&self, name: &str) -> BTreeSet<&String> {
        let named = self.files.iter().filter(|(other, _)| other.trim_end_matches('+') == name);
        named.map(|(_, hash)| hash).collect()
    }

    /// A line for each difference between this study and the `stored` one.
    pub(super) fn differences(&self, stored: &Self) -> Vec<String> {
        let mut lines = Vec::new();
        compare("", Some(&stored.scenario), Some(&self.scenario), &mut lines);
        let has_changed = |name: &&String| {
            let (old, new) = (stored.hashes_of(name), self.hashes_of(name));
            !old.is_subset(&new) && !new.is_subset(&old)
        };
        let changed = self.files.keys().filter(has_changed);
        lines.extend(changed.map(|name| format!("{name}: the contents of this file have changed")));
        if self.audit != stored.audit {
            lines
                .push(format!("--audit: was {}", if stored.audit { "given" } else { "not given" }));
        }
        lines.truncate(MOST_DIFFERENCES);
        lines
    }
}

fn compare(path: &str, old: Option<&Json>, new: Option<&Json>, lines: &mut Vec<String>) {
    let below = |key: &str| if path.is_empty() { key.into() } else { format!("{path}.{key}") };
    match (old, new) {
        _ if lines.len() >= MOST_DIFFERENCES || old == new || path == "compare" => {}
        (Some(Json::Object(old)), Some(Json::Object(new))) => {
            for key in old.keys().chain(new.keys().filter(|key| !old.contains_key(*key))) {
                compare(&below(key), old.get(key), new.get(key), lines);
            }
        }
        (Some(Json::Array(old)), Some(Json::Array(new))) => {
            for i in 0..old.len().max(new.len()) {
                compare(&below(&i.to_string()), old.get(i), new.get(i), lines);
            }
        }
        _ => {
            let show = |value: Option<&Json>| {
                value.map_or("not set".into(), |value| {
                    value.to_string().replace('"', "").chars().take(80).collect::<String>()
                })
            };
            lines.push(format!("{path}: was {}, is now {}", show(old), show(new)));
        }
    }
}
