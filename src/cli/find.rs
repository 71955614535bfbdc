//! `slp-sim find`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::background::{self, STOP};
use super::compare::LOG_INTERVAL;
use super::console::{self, Console};
use super::options::{External, Overrides, set_flags};
use crate::error::{Error, Result};
use crate::finder::{Finder, MAX_REQUESTS, PRECISION};
use crate::output::text::{count, printable};
use crate::scenario::spec::PolicyName;
use crate::scenario::yaml::{Node, Origin, Value};

#[derive(Args)]
pub(super) struct Arguments {
    /// The scenario file
    scenario: PathBuf,
    /// The numeric key to vary, such as workload.arrival_rate or network.scale.resource
    #[arg(long, value_name = "KEY")]
    vary: String,
    /// The range to search
    #[arg(long, value_name = "LOW,HIGH", value_parser = range, allow_hyphen_values = true)]
    between: [f64; 2],
    /// The share of requests that may be rejected, such as 0.01 for 1%
    #[arg(long, value_name = "SHARE", allow_negative_numbers = true)]
    blocking: f64,
    /// Stop once half the interval's width is this share of the value
    #[arg(long, value_name = "SHARE", default_value_t = PRECISION)]
    precision: f64,
    /// Settle for a wider interval rather than simulate much more than this for one policy
    #[arg(long, value_name = "N", default_value_t = MAX_REQUESTS, value_parser = requests)]
    max_requests: u64,
    /// Use this policy in place of the scenario's; give the flag once for each
    #[arg(long = "policy", value_name = "NAME", value_parser = PossibleValuesParser::new(PolicyName::all()))]
    policies: Vec<String>,
    /// Seed the requests with N
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// How many runs to do at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    external: External,
}

fn range(text: &str) -> Result<[f64; 2], &'static str> {
    let number = |text: &str| text.trim().parse().ok();
    let ends = text.split_once(',').and_then(|(low, high)| Some([number(low)?, number(high)?]));
    ends.ok_or("write two numbers with a comma between them, such as 1,20")
}

fn requests(text: &str) -> Result<u64, &'static str> {
    let number = text.parse::<f64>().ok().filter(|&number| number >= 1.0);
    number.map(|number| number as u64).ok_or("write a number of requests, such as 5e8")
}

pub(super) fn find(mut arguments: Arguments, console: Console) -> Result<()> {
    let document = arguments.overrides.load(&arguments.scenario)?;
    let mut document = set_flags(document, &[("--seed", "seed", &arguments.seed)])?;
    let programs = arguments.external.programs()?;
    // Giving a program implies the policy `external`.
    if !programs.is_empty() && arguments.policies.is_empty() && !document.has("compare.policies") {
        let is_external = document.policy_name().map(PolicyName::as_str) == Some("external");
        arguments.policies.extend((!is_external).then(|| "external".into()));
    }
    let named = |name: &String| Node::literal(name, Origin::flag(format!("--policy {name}")));
    let policies: Vec<_> = arguments.policies.iter().map(named).collect();
    if let Some(first) = policies.first().cloned() {
        document = document.set("compare.policies", first.with(Value::List(policies.into())))?;
    }

    let (bar, logged) = (console::progress_bar(0, "{spinner} {msg}"), Mutex::new(Instant::now()));
    let mut finder = Finder::of(document, &arguments.vary, arguments.between, arguments.blocking)
        .precision(arguments.precision)
        .max_requests(arguments.max_requests)
        .interrupt(STOP.clone())
        .on_progress(move |policy, [low, high], requests| {
            let message =
                format!("{policy}: between {low} and {high} after {} requests", count(requests));
            bar.set_message(printable(&message));
            if let Ok(mut logged) = logged.try_lock()
                && bar.is_hidden()
                && logged.elapsed() >= LOG_INTERVAL
            {
                *logged = Instant::now();
                console::say("", &message);
            }
        });
    (finder.programs, finder.jobs) = (programs, arguments.jobs);
    let target = finder.target()?;
    console::remarks(&target.notes, []);
    background::start()?;
    let found = finder.carry_out(&target)?;
    drop(finder);
    console::remarks([], found.warnings());
    console.result(|| &found, || found.to_string())?;
    if found.is_complete() { Ok(()) } else { Err(Error::interrupted()) }
}
