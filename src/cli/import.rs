//! `slp-sim import`.

use std::sync::Arc;

use clap::{Args, ValueHint};
use serde_json::{Value as Json, json};

use super::console::{self, Console};
use crate::error::{Error, Result};
use crate::model::Network;
use crate::scenario::spec::{Name, Scalar};
use crate::scenario::yaml::{self, Node, Origin, Value};
use crate::scenario::{self, parse_assignment, parse_value};
use crate::topology::import::Imported;

#[derive(Args)]
#[command(
    after_help = "A SOURCE is a number, an attribute's name, or a distribution such as '{uniform: [50, 150]}'. A pool may have one for each resource, as in '{cpu: 32, memory: {integer: [64, 128]}}'."
)]
pub(super) struct Arguments {
    /// GraphML, GML, SNDlib (native or XML), node-link JSON, REPETITA, BRITE or an edge list
    #[arg(value_hint = ValueHint::FilePath)]
    file: String,
    /// The names of an edge list's columns, such as from,to,cost [default: its header]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    columns: Vec<String>,
    /// Let each one-way link without an opposite be used both ways
    #[arg(long)]
    two_way: bool,
    /// Each link's cost: auto, delay, length or a source
    #[arg(long, value_name = "SOURCE")]
    cost: Option<String>,
    /// A pool on each node
    #[arg(long, value_name = "SOURCE")]
    node_resource: Option<String>,
    /// A pool on each link
    #[arg(long, value_name = "SOURCE")]
    link_resource: Option<String>,
    /// A pool for each domain
    #[arg(long, value_name = "SOURCE")]
    domain_resource: Option<String>,
    /// The scenario's `resources`, joined by commas [default: those that the pools name]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    resources: Vec<String>,
    /// Each link's bandwidth
    #[arg(long, value_name = "SOURCE")]
    bandwidth: Option<String>,
    /// auto, single, a node attribute, or a number of connected parts
    #[arg(long, value_name = "RULE")]
    domains: Option<String>,
    /// Leave out self-loops, parallel-links, external-nodes or small-components, joined by commas
    #[arg(long, value_name = "WHAT", value_delimiter = ',')]
    drop: Vec<String>,
    /// Seed the partition and the distributions with N
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Set any key of a scenario's `import` block, such as coordinates=plane
    #[arg(long = "set", value_name = "KEY.PATH=VALUE")]
    assignments: Vec<String>,
}

/// The `import` block that the flags stand for.
fn block(arguments: &Arguments) -> Result<Node> {
    let file = Node::literal(&arguments.file, Origin::flag("import".into()));
    let mut block = file.with(Value::Map(Arc::new(vec![("file".into(), file.clone())])));
    let mut set = |key: &str, value: Node| {
        block
            .set(&key.split('.').collect::<Vec<_>>(), value.clone())
            .map_err(|fault| value.error(&fault))
    };
    let drop = (!arguments.drop.is_empty()).then(|| format!("[{}]", arguments.drop.join(", ")));
    let flags = [
        ("drop", &drop),
        ("cost", &arguments.cost),
        ("node_resource", &arguments.node_resource),
        ("link_resource", &arguments.link_resource),
        ("domain_resource", &arguments.domain_resource),
        ("bandwidth", &arguments.bandwidth),
        ("domains", &arguments.domains),
        ("seed", &arguments.seed),
    ];
    for (key, value) in flags.into_iter().filter_map(|(key, value)| Some((key, value.as_ref()?))) {
        set(
            key,
            parse_value(value, Origin::flag(format!("--{} {value}", key.replace('_', "-"))))?,
        )?;
    }
    if !arguments.columns.is_empty() {
        let flag = Node::literal("", Origin::flag("--columns".into()));
        let name = |name: &String| flag.with(Value::Text(name.trim().into()));
        set(
            "columns",
            flag.with(Value::List(Arc::new(arguments.columns.iter().map(name).collect()))),
        )?;
    }
    if arguments.two_way {
        set("two_way", Node::literal("true", Origin::flag("--two-way".into())))?;
    }
    for assignment in &arguments.assignments {
        let (key, value) = parse_assignment(assignment)?;
        set(key.trim_start_matches("network.").trim_start_matches("import."), value)?;
    }
    Ok(block)
}

fn resources(arguments: &Arguments, block: &Node) -> Result<Vec<String>> {
    let refuse = |message: String| Error::input(message).context("--resources");
    let names = match &arguments.resources[..] {
        [] => scenario::resources_mentioned(block),
        given => given
            .iter()
            .map(|name| Name::read(name.trim()))
            .collect::<Result<_, _>>()
            .map_err(refuse)?,
    };
    if names.is_empty() {
        return Ok(Vec::new());
    }
    scenario::resource_names(names).map_err(|fault| refuse(fault.message))
}

pub(super) fn import(arguments: &Arguments, console: Console) -> Result<()> {
    let block = block(arguments)?;
    let resources = resources(arguments, &block)?;
    let Imported { blueprint, mut notes } =
        scenario::import(&block, &resources).map_err(|fault| block.error(&fault))?;
    let network = Network::new(blueprint);
    if let Some(finding) = scenario::lint::unreachable_pairs(&network) {
        notes.push(format!("{finding}; if the file lists each cable once, add --two-way"));
    }
    if !resources.is_empty() {
        let names = resources.join(", ");
        notes.push(format!("a scenario that uses this network needs `resources: [{names}]`"));
    }
    if network.pools().len() == 0 {
        notes.push(
            "there is no resource anywhere yet; --node-resource 100 would put a pool on every node"
                .into(),
        );
    }
    console::remarks(&notes, []);
    let json = || {
        let mut json: Json = crate::check::sizes(&network).into_iter().collect();
        json["demands"] = json!(network.blueprint().demands.len());
        if !resources.is_empty() {
            json["resources"] = json!(resources);
        }
        json["notes"] = json!(notes);
        json["network"] = yaml::network::to_json(network.blueprint());
        json
    };
    console.result(json, || yaml::network::to_yaml(network.blueprint()))
}
