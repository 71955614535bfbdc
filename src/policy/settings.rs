//! How a built-in policy describes itself, and the values that a scenario gives its parameters.

use std::ops::RangeInclusive;

use super::RunStart;
use crate::error::Result;
use crate::model::{Decision, Network, Ratio, Request, View};
use crate::routing::Bound;

/// What a built-in policy does in one run.
pub(crate) trait Algorithm: Send {
    fn start(&mut self, _run: &RunStart<'_>) -> Result<()> {
        Ok(())
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>>;

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}

/// A built-in policy. Scenarios, the schema and the command line take all that they know of it from here.
#[derive(Debug)]
pub(crate) struct Kind {
    pub(crate) name: &'static str,
    pub(crate) parameters: &'static [&'static Parameter],
    /// The default number of steps for one search, if it searches.
    pub(crate) budget: Option<u64>,
    /// Raise it when the policy's decisions change, so that `compare` redoes its stored runs.
    pub(crate) revision: fn(&Settings, &Network) -> u32,
    pub(crate) build: fn(&Settings, &Network) -> Box<dyn Algorithm>,
}

/// A step of a best-first search can add a label, so its budget also bounds its memory.
pub(super) const BEST_FIRST_BUDGET: u64 = 5_000_000;
/// A key that only some policies have.
#[derive(Debug)]
pub(crate) struct Parameter {
    pub(crate) key: &'static str,
    /// Its description in the schema.
    #[cfg_attr(not(test), expect(dead_code, reason = "the tests make the schema"))]
    pub(crate) help: &'static str,
    pub(crate) values: Values,
    pub(crate) default: u64,
}

/// What a parameter can be. Each value is held as one whole number.
#[derive(Debug)]
pub(crate) enum Values {
    Count(RangeInclusive<u64>),
    /// Above 0 and at most 1, held in the fixed-point units of a [`Ratio`]. It is the policy's ε.
    Accuracy,
    /// `true` or `false`, held as 1 or 0.
    Flag,
    /// One of these words, held as its position.
    Word(&'static [&'static str]),
}

impl Bound {
    pub(super) const PARAMETER: Parameter = Parameter {
        key: "bound",
        help: "fptas, exact: the lower bound that guides the search, for benchmarks and tests. Default: auto.",
        values: Values::Word(&["auto", "distance", "frontier"]),
        default: 0,
    };

    pub(super) fn of(settings: &Settings) -> Self {
        [Self::Auto, Self::Distance, Self::Frontier][settings.value(&Self::PARAMETER) as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Allocation {
    InOrder,
    Whole,
}

/// A command as the user gave it. No shell reads it.
#[derive(Debug, Clone)]
pub(crate) struct Program {
    pub(crate) path: String,
    pub(crate) arguments: Vec<String>,
    /// How long it may take over one request, and to exit.
    pub(crate) timeout: std::time::Duration,
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) kind: &'static Kind,
    pub(crate) label: String,
    pub(crate) budget: u64,
    pub(crate) strict: bool,
    pub(crate) allocation: Allocation,
    /// The parameters that were given, by key.
    pub(crate) values: Vec<(&'static str, u64)>,
    /// For an external policy. Only the command line may name it.
    pub(crate) program: Option<Program>,
}

impl Settings {
    pub(crate) fn value(&self, parameter: &Parameter) -> u64 {
        let given = self.values.iter().find(|(key, _)| *key == parameter.key);
        given.map_or(parameter.default, |(_, value)| *value)
    }

    /// The revision of a policy that searches depth first. Since revision 2 a long search for whole
    /// functions turns to the chain search, and may end with another of several routes.
    pub(super) fn depth_first_revision(&self, _: &Network) -> u32 {
        1 + u32::from(self.allocation == Allocation::Whole)
    }

    pub(crate) fn is(&self, kind: &Kind) -> bool {
        self.kind.name == kind.name
    }

    pub(crate) fn epsilon(&self) -> Ratio {
        let accuracy = self.kind.parameters.iter().find(|p| matches!(p.values, Values::Accuracy));
        accuracy.map_or(Ratio::ZERO, |parameter| Ratio(self.value(parameter).into()))
    }
}
