//! The `compare` block, checked: the policies, and the swept keys with their values.

use indexmap::IndexSet;

use super::Document;
use super::spec::PolicyName;
use super::yaml::{Node, Origin, Value};
use crate::error::{Error, Result};
use crate::input::fault::Fault;
use crate::limits;
use crate::policy::external;

/// A swept key with its values.
#[derive(Clone)]
pub(crate) struct Axis {
    pub(crate) key: String,
    /// The values as text.
    pub(crate) labels: Vec<String>,
    values: Vec<Node>,
}

pub(crate) struct Study {
    pub(crate) document: Document,
    /// The last one changes fastest from point to point.
    pub(crate) axes: Vec<Axis>,
    pub(crate) replications: Option<u64>,
    /// Empty if the scenario's own policy is the only one.
    policies: Vec<Node>,
    /// The swept keys that are parameters of the caller's own policies.
    custom_keys: Vec<String>,
}

fn at_sweep(message: impl std::fmt::Display, key: &str) -> Fault {
    Fault::new(message).at(key).at("sweep").at("compare")
}

fn axes(document: &Document) -> Result<Vec<Axis>, Fault> {
    let (mut axes, mut points) = (Vec::<Axis>::new(), 1usize);
    for (key, list) in document.root.find(&["compare", "sweep"]).map_or(&[][..], Node::entries) {
        let labels: IndexSet<_> = list.items().iter().map(Node::label).collect();
        let nested = |inner: &str, outer: &str| {
            inner.strip_prefix(outer).is_some_and(|rest| rest.starts_with('.'))
        };
        points = points.saturating_mul(labels.len());
        let flaw = match key.split('.').collect::<Vec<_>>()[..] {
            ["policy"] | ["policy", "name" | "label"] => {
                "list the policies under `compare.policies` instead".into()
            }
            ["compare" | "metrics" | "name" | "version", ..] | ["run", "pace"] => {
                "this key changes no run, so it cannot be swept; remove it".into()
            }
            _ if labels.is_empty() => "the list is empty; give at least one value".into(),
            _ if labels.len() < list.items().len() => "a value is listed twice; remove one".into(),
            _ if axes.iter().any(|earlier| nested(&earlier.key, key)) => {
                "this replaces a key that is swept above it; put this one first".into()
            }
            _ if points > limits::SWEEP_POINTS => {
                format!(
                    "the sweep has more than the limit of {} points; use fewer values",
                    limits::SWEEP_POINTS
                )
            }
            _ => {
                axes.push(Axis {
                    key: key.to_string(),
                    labels: labels.into_iter().collect(),
                    values: list.items().to_vec(),
                });
                continue;
            }
        };
        return Err(at_sweep(flaw, key));
    }
    Ok(axes)
}

/// Lists an external policy with this label, unless the scenario does.
fn list_custom(mut document: Document, label: &str) -> Result<Document> {
    let text = |text: &str| Node::literal(text, Origin::flag(format!("the policy `{label}`")));
    let own = || {
        vec![
            document
                .root
                .get("policy")
                .cloned()
                .unwrap_or_else(|| text(PolicyName::default().as_str())),
        ]
    };
    let mut listed =
        document.root.find(&["compare", "policies"]).map_or_else(own, |list| list.items().to_vec());
    let has = |policy: &Node, key, value| policy.get(key).and_then(Node::text) == Some(value);
    if !listed
        .iter()
        .any(|policy| has(policy, "name", external::KIND.name) && has(policy, "label", label))
    {
        let keys = vec![("name".into(), text(external::KIND.name)), ("label".into(), text(label))];
        listed.push(text("").with(Value::Map(keys.into())));
        document = document.set("compare.policies", text("").with(Value::List(listed.into())))?;
    }
    Ok(document)
}

impl Study {
    /// The caller's own policies are given by their labels and the names of their parameters.
    pub(crate) fn new(document: Document, customs: &[(&str, &[String])]) -> Result<Self> {
        let mut document = customs
            .iter()
            .try_fold(document, |document, (label, _)| list_custom(document, label))?;
        document.list_ranges().map_err(|fault| document.root.error(&fault))?;
        let root = &document.root;
        let spec = document.spec().map_err(|fault| root.error(&fault))?.compare;
        let parameters = customs.iter().flat_map(|(_, parameters)| *parameters);
        let study = Self {
            axes: axes(&document).map_err(|fault| root.error(&fault))?,
            replications: spec.replications.map(|count| count.0),
            policies: root.find(&["compare", "policies"]).map_or(&[][..], Node::items).to_vec(),
            custom_keys: parameters.map(|name| format!("policy.{name}")).collect(),
            document,
        };
        let is_unknown = |axis: &&Axis| {
            let parameter = axis.key.strip_prefix("policy.");
            parameter.is_some_and(|parameter| !PolicyName::is_key(parameter))
                && !study.is_custom(&axis.key)
        };
        if let Some(axis) =
            study.axes.iter().find(is_unknown).filter(|_| !study.custom_keys.is_empty())
        {
            let message = format!(
                "no policy has this parameter; your own have `{}`",
                study.custom_keys.join("`, `")
            );
            return Err(study.document.root.error(&at_sweep(message, &axis.key)));
        }
        match spec.policies {
            Some(policies) if policies.is_empty() => Err(study
                .error(Fault::new("the list is empty; name at least one policy").at("policies"))),
            _ => Ok(study),
        }
    }

    pub(crate) fn policy_count(&self) -> usize {
        self.policies.len().max(1)
    }

    /// A fault inside the `compare` block, with its place.
    pub(crate) fn error(&self, fault: Fault) -> Error {
        self.document.root.error(&fault.at("compare"))
    }

    fn with_policy(&self, policy: usize) -> Result<Document> {
        let document = self.document.clone();
        match self.policies.get(policy) {
            Some(chosen) => document.with_policy(chosen, false),
            None => Ok(document),
        }
    }

    /// Whether a swept key is a parameter that the document's policy does not have.
    fn lacks(&self, document: &Document, key: &str) -> bool {
        key.strip_prefix("policy.").zip(document.policy_name()).is_some_and(|(parameter, name)| {
            name.lacks(parameter) || (self.is_custom(key) && !PolicyName::is_key(parameter))
        })
    }

    fn is_custom(&self, key: &str) -> bool {
        self.custom_keys.iter().any(|custom| custom == key)
    }

    /// The scenario of one policy, with the value at `coordinates` on each axis.
    pub(crate) fn document_at(&self, coordinates: &[usize], policy: usize) -> Result<Document> {
        let mut document = self.with_policy(policy)?;
        let values =
            || self.axes.iter().zip(coordinates).map(|(axis, &at)| (&axis.key, &axis.values[at]));
        for (key, value) in values() {
            if !self.lacks(&document, key) {
                document = document.set_or_remove(key, value.clone())?;
            }
        }
        let is_lost = |(key, value): &(&String, &Node)| {
            !document.has(key) && !self.lacks(&document, key) && !value.is_null()
        };
        if let Some((key, _)) = values().find(is_lost) {
            let message = "a key swept below excludes this one; sweep only one of them";
            return Err(self.document.root.error(&at_sweep(message, key)));
        }
        // The block was checked once, and a long sweep would otherwise be read again for every run.
        document.root.remove(&["compare"]);
        Ok(document)
    }

    /// Warns of swept keys that change nothing, or that override what the user wrote elsewhere.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        self.axes.iter().filter_map(|Axis { key, .. }| {
            let is_lacked = |policy| self.with_policy(policy).is_ok_and(|document| self.lacks(&document, key));
            let is_own = |policy: &Node| key.strip_prefix("policy.").is_some_and(|key| policy.get(key).is_some());
            let remark = if !self.is_custom(key) && (0..self.policy_count()).all(is_lacked) {
                "no policy has this parameter, so every point is the same; remove it"
            } else if self.policies.iter().any(is_own) {
                "the sweep replaces the value that a listed policy gives this; remove one of the two"
            } else if self.document.is_overridden(key) {
                "the sweep replaces the value from the command line; override the sweep instead"
            } else {
                return None;
            };
            Some(self.document.root.describe(&at_sweep(remark, key)))
        })
    }
}
