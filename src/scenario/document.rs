//! A scenario's YAML with its overrides merged in, before anything is checked or built.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::spec::{
    FORM_KEYS, POOL_KEYS, PolicyName, RANGE_KEYS, TRAFFIC_KEYS, distribution_keys_and,
};
use super::yaml::{Node, Origin, Value};
use crate::error::{Error, Result};
use crate::input::fault::Fault;
use crate::input::gzip::unpacked_name;

/// Keys that exclude one another, so that overriding with one replaces the others.
const EXCLUSIVE_KEYS: [&[&str]; 6] = [
    &distribution_keys_and::<8>(&["attribute", "partition"]),
    &["max_cost", "max_stretch"],
    &["min_resource", "chain"],
    &["grid", "ring", "waxman", "barabasi_albert"],
    &["schedule", "mmpp"],
    &["pairs", "nearby"],
];

pub(super) fn keys_excluded_by(key: &str) -> &'static [&'static str] {
    EXCLUSIVE_KEYS.into_iter().find(|group| group.contains(&key)).unwrap_or_default()
}

/// The keys whose value, where it is text, names a file.
const FILE_KEYS: [&str; 5] =
    ["workload.trace", "workload.trace.file", "network.import.file", "network.demands", "network"];

const CAPACITIES: &str = "network.capacities.";

const IMPORT_HINT: &str =
    "this is a topology file; a scenario uses one as `network: {import: {file: …}}`";

fn is_topology(path: &Path) -> bool {
    unpacked_name(path).extension().is_some_and(|extension| {
        ["gml", "graphml", "xml"].iter().any(|known| extension.eq_ignore_ascii_case(known))
    })
}

#[derive(Debug, Clone)]
pub(crate) struct Document {
    pub(crate) root: Node,
    /// The scenario's name unless it gives one.
    pub(crate) stem: String,
    sources: Vec<PathBuf>,
    pub(super) notes: Vec<String>,
}

impl Document {
    pub(crate) fn load(path: &Path) -> Result<Self> {
        if is_topology(path) {
            return Err(Error::input(IMPORT_HINT).context(path.display()));
        }
        let mut notes = Vec::new();
        let root = Node::load(path, &mut notes)?;
        let stem = unpacked_name(path).file_stem().unwrap_or_default().to_string_lossy().into();
        Self { root, stem, sources: vec![path.into()], notes }.inline_network()
    }

    /// `name` stands where a file's name would. Paths are relative to the working directory.
    pub(crate) fn parse(text: &str, name: &str) -> Result<Self> {
        let origin =
            Arc::new(Origin { name: name.into(), folder: PathBuf::new(), has_lines: true });
        let root = Node::parse(text, &origin)?;
        Self { root, stem: name.into(), sources: Vec::new(), notes: Vec::new() }.inline_network()
    }

    /// Replaces `network: FILE` by that file's block, so that overrides reach into it.
    fn inline_network(mut self) -> Result<Self> {
        let named = self.root.get("network").filter(|network| !network.is_null());
        let Some(path) = named.and_then(Node::path) else { return Ok(self) };
        let at_network = |message: String| self.root.error(&Fault::new(message).at("network"));
        if is_topology(&path) {
            return Err(at_network(IMPORT_HINT.into()));
        }
        let file =
            Node::load(&path, &mut self.notes).map_err(|error| at_network(error.to_string()))?;
        // Node-link JSON is valid YAML.
        if file.get("nodes").is_some() {
            return Err(at_network(IMPORT_HINT.into()));
        }
        let block = file.get("network").unwrap_or(&file).clone();
        self.sources.push(path);
        self.put(&["network"], block)?;
        Ok(self)
    }

    /// The parts of a key path. A swept key and the name of a capacity may hold dots themselves.
    fn split<'a>(&self, key: &'a str) -> Vec<&'a str> {
        let (mut path, name, field) = if let Some(swept) = key.strip_prefix("compare.sweep.") {
            let is_range = |key| {
                self.root
                    .find(&["compare", "sweep", key])
                    .is_some_and(|values| !values.entries().is_empty())
            };
            let field = swept.rsplit_once('.').filter(|(key, _)| is_range(key));
            (vec!["compare", "sweep"], swept, field.filter(|(_, field)| RANGE_KEYS.contains(field)))
        } else if let Some(name) = key.strip_prefix(CAPACITIES) {
            let is_amount = |field: &str| {
                ["resource", "bandwidth"].contains(&field)
                    || self.resources().any(|name| name == field)
            };
            (
                vec!["network", "capacities"],
                name,
                name.rsplit_once('.').filter(|(_, field)| is_amount(field)),
            )
        } else {
            return key.split('.').collect();
        };
        path.extend(field.map_or(vec![name], |(name, field)| vec![name, field]));
        path
    }

    fn resources(&self) -> impl Iterator<Item = &str> {
        self.root.get("resources").map_or(&[][..], Node::items).iter().filter_map(Node::text)
    }

    fn put(&mut self, path: &[&str], value: Node) -> Result<()> {
        let place = value.clone();
        self.root.set(path, value).map_err(|fault| place.error(&fault))
    }

    /// Applies `--set key.path=value`.
    pub(crate) fn assign(mut self, assignment: &str) -> Result<Self> {
        let (key, value) = parse_assignment(assignment)?;
        if value.is_null() && self.root.find(&self.split(key)).is_none() {
            self.notes
                .push(format!("--set {assignment} removes nothing, since there is no `{key}`"));
        }
        self.set_or_remove(key, value)
    }

    /// An empty value or `null` removes the key.
    pub(crate) fn set_or_remove(mut self, key: &str, value: Node) -> Result<Self> {
        if value.is_null() {
            let path = self.split(key);
            self.root.remove(&path);
            return Ok(self);
        }
        self.set(key, value)
    }

    /// Whether `key` has a value, and that came from the command line.
    pub(crate) fn is_overridden(&self, key: &str) -> bool {
        self.root.find(&self.split(key)).is_some_and(Node::is_from_flag)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.root.find(&self.split(key)).is_some()
    }

    pub(crate) fn set(mut self, key: &str, value: Node) -> Result<Self> {
        let path = self.split(key);

        if path.len() > crate::limits::NESTING {
            return Err(value.error(&Fault::new("no key is nested this deep; shorten the path")));
        }
        for depth in 1..=path.len() {
            self.remove_excluded(&path[..depth]);
            if depth < path.len() {
                self.spell_out(&path[..depth])?;
                self.name_first_resource(&path[..depth], path[depth])?;
            }
        }
        self.put(&path, value)?;
        self.inline_network()
    }

    /// Turns a short form, such as `policy: exact`, into the block that it stands for.
    fn spell_out(&mut self, path: &[&str]) -> Result<()> {
        let resources: Vec<_> = self.resources().map(String::from).collect();
        let key = match path {
            ["network", "capacities", _] => resources.first().map_or("resource", String::as_str),
            // One factor stands for every resource.
            ["network", "scale", "resource"] => {
                let Some(factor) = self.root.find(path).filter(|node| node.text().is_some()) else {
                    return Ok(());
                };
                let each = resources.iter().map(|name| (name.as_str().into(), factor.clone()));
                return self.put(path, factor.with(Value::Map(Arc::new(each.collect()))));
            }
            ["policy"] | ["compare", "policies", _] | ["network", "domains", _, "nodes", _] => {
                "name"
            }
            ["functions", _] => "needs",
            ["workload", "trace"] => "file",
            ["workload", "trace", "columns", _] => "column",
            ["workload", .., "revenue"] => "per_request",
            _ => return Ok(()),
        };
        match self.root.find(path).filter(|node| node.text().is_some()).cloned() {
            Some(short) => self.put(&[path, &[key]].concat(), short),
            None => Ok(()),
        }
    }

    /// If `key` is a resource, moves a plain amount at `path` under the name of the first resource,
    /// which is what it means. Setting one resource then leaves the others as they were.
    fn name_first_resource(&mut self, path: &[&str], key: &str) -> Result<()> {
        let resources = self.root.get("resources").map_or(&[][..], Node::items);
        let holds_amounts = match path {
            ["functions", _, "needs"] | ["network", .., "resource"] => true,
            ["network", _, pools] => POOL_KEYS.contains(pools),
            _ => false,
        };
        let is_plain = |node: &&Node| {
            node.text().is_some() || FORM_KEYS.iter().any(|form| node.get(form).is_some())
        };
        if holds_amounts
            && resources.iter().any(|name| name.text() == Some(key))
            && let Some(first) = resources[0].text()
            && let Some(plain) = self.root.find(path).filter(is_plain)
        {
            let named = plain.with(Value::Map(Arc::new(vec![(first.into(), plain.clone())])));
            self.put(path, named)?;
        }
        Ok(())
    }

    fn remove_excluded(&mut self, path: &[&str]) {
        let Some((key, parent)) = path.split_last().filter(|_| self.root.find(path).is_none())
        else {
            return;
        };
        let excluded = match path {
            ["workload", "trace", "columns", "holding" | "departure"] => {
                &["holding", "departure"][..]
            }
            ["functions", _] | ["workload", "trace", "columns", _] => &[],
            ["run", "requests" | "duration"] => &["requests", "duration"],
            ["network", "domains" | "generate" | "import"] => {
                &["domains", "generate", "import", "links", "demands"]
            }
            ["workload", "trace"] => {
                let classes =
                    self.root.find(&["workload", "classes"]).map_or(0, |list| list.items().len());
                for (class, key) in
                    (0..classes).flat_map(|class| TRAFFIC_KEYS.map(|key| (class, key)))
                {
                    self.root.remove(&["workload", "classes", &class.to_string(), key]);
                }
                &TRAFFIC_KEYS
            }
            _ => keys_excluded_by(key),
        };
        for key in excluded {
            self.root.remove(&[parent, &[key]].concat());
        }
    }

    pub(crate) fn policy_name(&self) -> Option<PolicyName> {
        self.root.get("policy").map_or(Some(PolicyName::default()), name_of)
    }

    /// The name of each policy that `compare` runs; none where it is not a known one.
    pub(crate) fn compared_policies(&self) -> impl Iterator<Item = Option<PolicyName>> {
        let listed = self.root.find(&["compare", "policies"]).map_or(&[][..], Node::items);
        listed.iter().map(name_of).chain(listed.is_empty().then(|| self.policy_name()))
    }

    /// Switches to the policy `chosen`, which inherits from the present one the keys that it has
    /// too and does not set itself. With `keep_flags` it also inherits whatever `--set` gave.
    pub(crate) fn with_policy(mut self, chosen: &Node, keep_flags: bool) -> Result<Self> {
        let name = name_of(chosen).unwrap_or_default();
        let inherited = self.root.get("policy").map_or(&[][..], Node::entries).iter();
        let inherited = inherited.filter(|(key, value)| {
            let is_own = &**key == "label" || name.lacks(key);
            &**key != "name" && (!is_own || (keep_flags && value.is_from_flag()))
        });
        let block = chosen.with(Value::Map(Arc::new(inherited.cloned().collect())));
        self.put(&["policy"], block)?;
        if !matches!(chosen.value, Value::Map(_)) {
            self.put(&["policy", "name"], chosen.clone())?;
        }
        for (key, value) in chosen.entries() {
            self.put(&["policy", key], value.clone())?;
        }
        Ok(self)
    }

    pub(super) fn trace_file(&self) -> Option<PathBuf> {
        FILE_KEYS[..2].iter().find_map(|key| self.file_at(key))
    }

    fn file_at(&self, key: &str) -> Option<PathBuf> {
        self.root.find(&self.split(key)).filter(|node| !node.is_null())?.path()
    }

    /// The YAML files that it was read from.
    pub(crate) fn sources(&self) -> &[PathBuf] {
        &self.sources
    }

    /// Every file that a run reads: the sources, then the trace, the topology and the matrix.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.sources
            .iter()
            .cloned()
            .chain(FILE_KEYS.iter().filter_map(|key| self.file_at(key)))
            .collect()
    }

    /// A copy in which every path, swept ones too, is rewritten.
    pub(crate) fn with_paths(&self, rewrite: impl Fn(&Path) -> String) -> Result<Self> {
        let mut places: Vec<Vec<String>> = Vec::new();
        let parts = |key: &str| {
            key.split('.').filter(|part| !part.is_empty()).map(String::from).collect::<Vec<_>>()
        };
        for file_key in FILE_KEYS {
            places.push(parts(file_key));
            for (swept, values) in
                self.root.find(&["compare", "sweep"]).map_or(&[][..], Node::entries)
            {
                let Some(rest) = file_key.strip_prefix(&**swept) else { continue };
                let value =
                    |i: usize| ["compare", "sweep", swept, &i.to_string()].map(String::from);
                places.extend(
                    (0..values.items().len()).map(|i| [&value(i)[..], &parts(rest)].concat()),
                );
            }
        }
        let mut copy = self.clone();
        for place in &places {
            let place: Vec<_> = place.iter().map(String::as_str).collect();
            if let Some((node, path)) = self
                .root
                .find(&place)
                .filter(|node| !node.is_null())
                .and_then(|node| Some((node, node.path()?)))
            {
                copy.put(&place, node.with(Value::Text(rewrite(&path).into())))?;
            }
        }
        Ok(copy)
    }
}

fn name_of(policy: &Node) -> Option<PolicyName> {
    match policy.get("name") {
        None if policy.text().is_none() => Some(PolicyName::default()),
        name => name.unwrap_or(policy).typed().ok(),
    }
}

/// Splits `key.path=value`, and reads the value.
pub(crate) fn parse_assignment(assignment: &str) -> Result<(&str, Node)> {
    let origin = Origin::flag(format!("--set {assignment}"));
    match assignment.split_once('=').map(|(key, value)| (key.trim(), value)) {
        Some((key, value)) if key.starts_with(CAPACITIES) || !key.split('.').any(str::is_empty) => {
            Ok((key, parse_value(value, origin)?))
        }
        _ => Err(Error::input(format!("{}: write it as key.path=value", origin.name))),
    }
}

/// A value from the command line: YAML if it opens with a bracket or a quote, else literal text.
pub(crate) fn parse_value(text: &str, origin: Arc<Origin>) -> Result<Node> {
    let text = text.trim();
    if text.starts_with(['[', '{', '"', '\'']) {
        Node::parse(text, &origin)
    } else {
        Ok(Node::literal(text, origin))
    }
}
