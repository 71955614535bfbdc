//! Everything that a run's results depend on, as a key under which it is stored.

use std::collections::BTreeMap;
use std::path::PathBuf;

use indexmap::IndexMap;
use serde_json::{Value as Json, json};

use super::Plan;
use super::files::{hash, hash_file};
use crate::error::Result;
use crate::scenario::yaml::{Node, Value};

/// Raise this when a correction changes what any stored run would now give, so that none is reused.
/// A policy's own corrections raise the `revision` of its `Kind` instead.
const ENGINE_REVISION: u32 = 1;
/// Part of the key only for networks whose import was corrected, so all other runs stay reusable.
const IMPORT_REVISION: u32 = 2;

/// The scenario keys that affect no run's results.
const IRRELEVANT: [&[&str]; 5] =
    [&["name"], &["version"], &["metrics"], &["run", "pace"], &["compare", "replications"]];

pub(super) struct Inputs {
    /// The SHA-256 of every file that a run reads, except the scenario's own YAML files.
    pub(super) files: IndexMap<PathBuf, String>,
    /// By cell: the hash of all that its runs have in common.
    cells: Vec<String>,
}

/// Every scalar stays text. Keys are sorted, so that their order in the file does not matter.
fn to_json(node: &Node) -> Json {
    match &node.value {
        Value::Text(text) => Json::from(&**text),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(entries) => {
            let sorted: BTreeMap<_, _> =
                entries.iter().map(|(key, value)| (&**key, to_json(value))).collect();
            sorted.into_iter().collect()
        }
    }
}

/// The scenario without the keys that affect no run's results.
pub(super) fn without_irrelevant_keys(mut root: Node) -> Json {
    IRRELEVANT.iter().for_each(|key| root.remove(key));
    let mut scenario = to_json(&root);
    if let Some(blocks) = scenario.as_object_mut() {
        blocks.retain(|_, block| block.as_object().is_none_or(|keys| !keys.is_empty()));
    }
    scenario
}

/// A policy in its long form, whether it was written as a block, as a name or not at all.
pub(super) fn spelt_out(policy: &Json) -> BTreeMap<String, Json> {
    let name = if policy.is_string() { policy.clone() } else { "fptas".into() };
    let written =
        policy.as_object().into_iter().flatten().map(|(key, value)| (key.clone(), value.clone()));
    [("name".into(), name)].into_iter().chain(written).collect()
}

impl Inputs {
    pub(super) fn of(plan: &Plan) -> Result<Self> {
        let mut files = IndexMap::new();
        for path in
            plan.inputs()?.into_iter().filter(|path| !plan.document.sources().contains(path))
        {
            let hash = hash_file(&path)?;
            files.insert(path, hash);
        }
        let contents = |path: &std::path::Path| files.get(path).cloned().unwrap_or_default();
        // A network that is written out can be large, and most cells share theirs.
        let mut last_network: Option<(Option<Node>, String)> = None;
        let mut cells = Vec::new();
        for (point, policy) in plan.cell_ids() {
            let mut root = plan.document_at(point, policy)?.with_paths(contents)?.root;
            let network = root.get("network").cloned();
            let (_, network) = match last_network.take_if(|last| last.0 == network) {
                Some(last) => last_network.insert(last),
                None => last_network.insert((
                    network.clone(),
                    hash(json!(network.as_ref().map(to_json)).to_string()),
                )),
            };
            let written_policy = spelt_out(&root.get("policy").map_or(Json::Null, to_json));
            ["network", "policy"].iter().for_each(|key| root.remove(&[key]));
            let program = plan.programs[policy].as_ref().map(|program| {
                json!([
                    program.words(),
                    program.files().map(|path| contents(&path)).collect::<Json>()
                ])
            });
            let custom = plan.customs[policy].as_ref();
            let program = program
                .or(custom.map(|custom| json!([custom.version, plan.arguments(custom, point)])));
            let corrections = &plan.corrections[cells.len()];
            let mut revisions = vec![ENGINE_REVISION, corrections.policy_revision];
            revisions.extend(corrections.network.then_some(IMPORT_REVISION));
            let mut extent =
                vec![json!(corrections.warmup.own), json!(corrections.warmup.stand_ins)];
            extent.extend(corrections.duration.map(|span| json!(span.to_string())));
            let all = json!([
                without_irrelevant_keys(root),
                network,
                written_policy,
                program,
                plan.audit,
                extent,
                revisions
            ]);
            cells.push(hash(all.to_string()));
        }
        Ok(Self { files, cells })
    }

    /// The key under which a run is stored. It is safe in a file's name.
    pub(super) fn key(&self, cell: usize, replication: usize) -> String {
        format!("{}-{replication}", &self.cells[cell][..32])
    }
}
