//! Trace defaults: draws the parts of a request that a trace does not give.

use std::sync::Arc;

use super::chains::Chains;
use super::distribution::Distribution;
use super::endpoints::{Endpoints, Neighbourhood};
use super::generator::Streams;
use super::random::{Seed, Stream, Weighted};
use super::{CostBound, Demand, Extras};
use crate::model::{Bandwidth, Network, Ratio, Request, Time};
use crate::routing::Distances;

/// What one block, the workload's or a class's, says about its requests.
#[derive(Debug, Clone)]
pub(crate) struct Partial {
    pub(crate) holding: Option<Distribution<Time>>,
    /// A chain here is unscaled, since a class inherits chain and size separately.
    pub(crate) demand: Option<Demand>,
    pub(crate) size: Option<Distribution<Ratio>>,
    pub(crate) bound: Option<CostBound>,
    pub(crate) bandwidth: Option<Distribution<Bandwidth>>,
    pub(crate) endpoints: Option<Arc<Endpoints>>,
}

/// A part of a request that may be drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Part {
    Class,
    Holding,
    Endpoints,
    Demand,
    Size,
    Bound,
    Bandwidth,
}

impl Part {
    pub(crate) const ALL: [Self; 7] = [
        Self::Class,
        Self::Holding,
        Self::Endpoints,
        Self::Demand,
        Self::Size,
        Self::Bound,
        Self::Bandwidth,
    ];

    /// The workload keys from which this part is drawn.
    pub(crate) fn keys(self) -> &'static str {
        match self {
            Self::Class => "`weight`",
            Self::Holding => "`holding_time`",
            Self::Endpoints => "`endpoints`",
            Self::Demand => "`min_resource` or `chain`",
            Self::Size => "`size`",
            Self::Bound => "`max_stretch` or `max_cost`",
            Self::Bandwidth => "`bandwidth`",
        }
    }
}

impl Partial {
    /// Whether the part is random, or `None` if this block does not set it.
    fn varies(&self, part: Part) -> Option<bool> {
        fn varies<Q>(distribution: &Distribution<Q>) -> bool {
            !matches!(distribution, Distribution::Constant(_))
        }
        match part {
            Part::Class => None,
            Part::Holding => self.holding.as_ref().map(varies),
            Part::Endpoints => self.endpoints.as_deref().map(
                |endpoints| !matches!(endpoints, Endpoints::Pairs(pairs, _) if pairs.len() == 1),
            ),
            Part::Demand => self.demand.as_ref().map(|demand| match demand {
                Demand::Amount(amount) => varies(amount),
                Demand::Chain { chains, .. } => matches!(chains, Chains::Random { .. }),
            }),
            Part::Size => self.size.as_ref().filter(|_| self.has_chain()).map(varies),
            Part::Bound => self.bound.as_ref().map(|bound| match bound {
                CostBound::Absolute(cost) => varies(cost),
                CostBound::Stretch(stretch) => varies(stretch),
            }),
            Part::Bandwidth => self.bandwidth.as_ref().map(varies),
        }
    }

    pub(crate) fn has_chain(&self) -> bool {
        matches!(self.demand, Some(Demand::Chain { .. }))
    }
}

/// The workload's keys other than the trace itself.
#[derive(Debug)]
pub(crate) struct Rules {
    /// One for each declared class, then the workload's own, which serves every other class.
    pub(crate) classes: Vec<Partial>,
    /// None unless some class says how its requests are drawn.
    pub(crate) weights: Option<Weighted>,
}

impl Rules {
    pub(crate) fn cover(&self, part: Part) -> bool {
        match part {
            Part::Class => self.weights.is_some(),
            _ => self.classes.iter().any(|class| class.varies(part).is_some()),
        }
    }
}

pub(crate) struct TraceDefaults {
    rules: Arc<Rules>,
    /// In the order of [`Part::ALL`], where each part depends only on earlier ones.
    parts: Vec<Part>,
    classes: Stream,
    streams: Vec<Streams>,
    neighbourhood: Neighbourhood,
    unused_functions: Vec<usize>,
}

impl TraceDefaults {
    /// The parts to be drawn are those that the rules cover and that are not `given`.
    pub(crate) fn new(
        rules: Arc<Rules>,
        given: impl Fn(Part) -> bool,
        network: &Network,
        seed: Seed,
    ) -> Self {
        let is_drawn = |&part: &Part| {
            rules.cover(part) && !given(part) && !(part == Part::Size && given(Part::Demand))
        };
        Self {
            parts: Part::ALL.into_iter().filter(is_drawn).collect(),
            classes: seed.stream("trace/class"),
            streams: Streams::of_classes(rules.classes.len(), seed, "trace/"),
            neighbourhood: Neighbourhood::new(network),
            unused_functions: Vec::new(),
            rules,
        }
    }

    pub(crate) fn draws(&self, part: Part) -> bool {
        self.parts.contains(&part)
    }

    /// The parts that have a rule but are never drawn.
    pub(crate) fn unused(&self) -> impl Iterator<Item = Part> {
        let is_unused = |&part: &Part| self.rules.cover(part) && !self.draws(part);
        Part::ALL.into_iter().filter(|&part| part != Part::Class).filter(is_unused)
    }

    pub(crate) fn is_random(&self) -> bool {
        let classes = &self.rules.classes;
        self.parts.iter().any(|&part| match part {
            Part::Class => classes.len() > 2,
            _ => classes.iter().any(|class| class.varies(part) == Some(true)),
        })
    }

    pub(crate) fn extras(&self) -> Extras {
        Extras {
            class: self.draws(Part::Class),
            bandwidth: self.draws(Part::Bandwidth),
            chain: self.draws(Part::Demand) && self.rules.classes.iter().any(Partial::has_chain),
            size: self.draws(Part::Size),
        }
    }

    /// Completes `request`, or returns the part that its class has no rule for.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        request: &mut Request,
        network: &Network,
        distances: &mut Distances,
    ) -> Result<(), Part> {
        for &part in &self.parts {
            let class = request.class.min(self.streams.len() - 1);
            let (rule, streams) = (&self.rules.classes[class], &mut self.streams[class]);
            match part {
                Part::Class => {
                    request.class =
                        self.rules.weights.as_ref().ok_or(part)?.draw(&mut self.classes);
                }
                Part::Holding => {
                    request.holding = rule.holding.as_ref().ok_or(part)?.draw(&mut streams.holding);
                }
                Part::Endpoints => {
                    let endpoints = rule.endpoints.as_ref().ok_or(part)?;
                    (request.source, request.target) =
                        endpoints.draw(network, &mut streams.endpoints, &mut self.neighbourhood);
                }
                Part::Demand => match rule.demand.as_ref().ok_or(part)? {
                    Demand::Amount(amount) => request.set_demand(amount.draw(&mut streams.demand)),
                    Demand::Chain { chains, .. } => {
                        let unused = &mut self.unused_functions;
                        chains.draw(&mut request.chain, &mut streams.chain, unused);
                        let size = rule.size.as_ref().filter(|_| self.parts.contains(&Part::Size));
                        let size = size.map(|size| size.draw(&mut streams.size));
                        request.sum_up_chain(size.or(request.size));
                    }
                },
                Part::Size => {}
                Part::Bound => {
                    let bound = rule.bound.as_ref().ok_or(part)?;
                    request.bound = bound.draw(request, network, distances, &mut streams.bound);
                }
                Part::Bandwidth => {
                    let drawn = rule.bandwidth.as_ref().map(|b| b.draw(&mut streams.bandwidth));
                    request.bandwidth = drawn.unwrap_or_default();
                }
            }
        }
        request.set_bound(request.bound);
        Ok(())
    }
}
