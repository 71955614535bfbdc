//! From a scenario as written to one that can run. Every check that needs more than one value.

mod arrivals;
mod capacities;
mod chain;
mod distribution;
mod functions;
mod generate;
mod hosts;
mod import;
mod network;
mod policy;
mod resources;
mod run;
mod warmup;
mod workload;

use std::net::{Ipv4Addr, SocketAddr};

pub(crate) use self::import::import;
pub(crate) use self::network::{Networks, node_named};
pub(crate) use self::resources::{resource_names, resources_mentioned};

use super::document::keys_excluded_by;
use super::spec::{Count, ScenarioSpec, VERSION};
use super::yaml::Node;
use super::{Document, Scenario};
use crate::error::Result;
use crate::input::fault::{At, Checked, Fault, require};
use crate::model::Names;
use crate::policy::{Allocation, Settings};

impl Scenario {
    pub(crate) fn resolve(document: Document, networks: &Networks) -> Result<Self> {
        let root = document.root.clone();
        resolve(document, networks).map_err(|fault| root.error(&fault))
    }
}

impl Document {
    pub(super) fn policy_settings(&self) -> Result<Settings> {
        let resolve = || policy::resolve(self.spec()?.policy, &mut drop).at("policy");
        resolve().map_err(|fault| self.root.error(&fault))
    }

    /// Everything but the network, with its keys and types checked.
    pub(crate) fn spec(&self) -> Result<ScenarioSpec, Fault> {
        // First, since a newer file may well have keys that are unknown here.
        if let Some(Count(version)) =
            self.root.get("version").map(|node| node.typed()).transpose().at("version")?
        {
            let remedy = if version > VERSION { "upgrade slp-sim" } else { "write 1" };
            let message =
                format!("this slp-sim reads version {VERSION}, not version {version}; {remedy}");
            require((1..=VERSION).contains(&version), "version", message)?;
        }
        self.root.typed()
    }
}

fn resolve(document: Document, networks: &Networks) -> Checked<Scenario> {
    let spec = document.spec()?;
    let mut warnings = Vec::new();
    let mut warn = |fault: Fault| warnings.push(document.root.describe(&fault));
    let settings =
        policy::resolve(spec.policy, &mut |fault| warn(fault.at("policy"))).at("policy")?;
    overridden_everywhere(&document).for_each(&mut warn);
    let resources = spec.resources.map_or(Ok(Vec::new()), resource_names).at("resources")?;
    let whole = settings.allocation == Allocation::Whole;
    let message = format!(
        "with several resources a function is not split across pools; {}",
        functions::SET_WHOLE
    );
    require(whole || resources.len() <= 1, "resources", message)?;
    let block = document.root.get("network").unwrap_or(&document.root);
    let built = networks.get(block, &resources).at("network")?;
    let mut warn = |fault: Fault| warn(fault.at("functions"));
    let (catalogue, names) =
        functions::resolve(&spec.functions, &built.network, whole, &mut warn).at("functions")?;
    let context =
        workload::Context { document: &document, network: &built.network, catalogue: &catalogue };
    let workload = context.resolve(spec.workload.as_ref()).at("workload")?;
    let run::Run { warmup, warmup_warning, length } =
        run::resolve(&spec.run, &workload.traffic).at("run")?;
    let listen = spec
        .metrics
        .listen
        .map(|word| listen_address(&word.0))
        .transpose()
        .at("listen")
        .at("metrics")?;
    Ok(Scenario {
        name: spec.name.map_or_else(|| document.stem.clone(), |name| name.0),
        seed: spec.seed.map_or(1, |seed| seed.0),
        network: built.network.clone(),
        names: Names { classes: workload.classes, ..names },
        catalogue: catalogue.into(),
        traffic: workload.traffic,
        tariffs: workload.tariffs.into(),
        settings,
        warmup,
        warmup_warning,
        length,
        pace: spec.run.pace.map(|pace| pace.0),
        window: spec.run.window.map(|window| window.0),
        listen,
        notes: [&document.notes[..], &built.notes].concat(),
        warnings,
        document,
    })
}

/// The workload's keys that no class inherits.
fn overridden_everywhere(document: &Document) -> impl Iterator<Item = Fault> {
    let classes = document.root.find(&["workload", "classes"]).map_or(&[][..], Node::items);
    let is_set = move |key: &str| {
        !classes.is_empty()
            && classes.iter().all(|class| {
                keys_excluded_by(key).iter().chain([&key]).any(|key| class.get(key).is_some())
            })
    };
    let keys =
        document.root.get("workload").map_or(&[][..], Node::entries).iter().map(|entry| &*entry.0);
    let message = "every class sets this itself, so here it changes nothing; set it in the classes";
    keys.filter(move |key| is_set(key)).map(move |key| Fault::new(message).at(key).at("workload"))
}

/// An address with a port. With no host, or with `localhost`, it is on loopback.
pub(crate) fn listen_address(text: &str) -> Result<SocketAddr, String> {
    let port = text.strip_prefix("localhost:").or(text.strip_prefix(':')).unwrap_or(text);
    text.parse()
        .or_else(|_| port.parse().map(|port| SocketAddr::from((Ipv4Addr::LOCALHOST, port))))
        .map_err(|_| {
            format!("`{text}` is not an address to listen on; write one like 127.0.0.1:9464")
        })
}
