//! Drawing a workload's requests.

use std::sync::Arc;

use super::arrivals::Clock;
use super::endpoints::Neighbourhood;
use super::random::{Seed, Stream};
use super::stand_ins::StandIns;
use super::warmup::Warmup;
use super::{Demand, Extras, Requests, Workload};
use crate::error::Result;
use crate::model::{Bandwidth, Names, Network, Request, Time};
use crate::routing::Distances;

/// One class's streams. Each quantity has its own, so changing one leaves the others as they were.
pub(super) struct Streams {
    pub(super) endpoints: Stream,
    pub(super) holding: Stream,
    pub(super) demand: Stream,
    pub(super) bound: Stream,
    pub(super) bandwidth: Stream,
    pub(super) chain: Stream,
    pub(super) size: Stream,
}

impl Streams {
    pub(super) fn of_classes(count: usize, seed: Seed, prefix: &str) -> Vec<Self> {
        let of_class = |class| {
            let stream = |quantity| seed.stream(&format!("{prefix}{class}/{quantity}"));
            Self {
                endpoints: stream("endpoints"),
                holding: stream("holding"),
                demand: stream("demand"),
                bound: stream("bound"),
                bandwidth: stream("bandwidth"),
                chain: stream("chain"),
                size: stream("size"),
            }
        };
        (0..count).map(of_class).collect()
    }
}

pub(crate) struct Generator {
    workload: Arc<Workload>,
    network: Arc<Network>,
    names: Names,
    clock: Clock,
    /// An arrival that was drawn, and is waiting because a stand-in came first.
    postponed: Option<Time>,
    classes: Stream,
    streams: Vec<Streams>,
    /// Stand-ins have their own streams, so that they do not change the seed's requests.
    stand_ins: Option<(StandIns, Vec<Streams>)>,
    neighbourhood: Neighbourhood,
    unused_functions: Vec<usize>,
}

impl Generator {
    pub(crate) fn new(
        workload: Arc<Workload>,
        network: Arc<Network>,
        names: Names,
        warmup: Warmup,
        seed: Seed,
    ) -> Result<Self> {
        let mut stand_ins = None;
        if warmup.stand_ins > 0 {
            let (mut clock, mut end) = (Clock::new(&workload.arrivals, seed), Time::ZERO);
            for _ in 0..warmup.own {
                end = clock.next()?.unwrap_or(end);
            }
            let classes = 0..workload.classes.len();
            let missing: Vec<_> =
                classes.map(|class| workload.missing(class, end.to_f64())).collect();
            stand_ins = StandIns::new(warmup.stand_ins, end, &missing, seed).map(|stand_ins| {
                (stand_ins, Streams::of_classes(workload.classes.len(), seed, "stand-ins/"))
            });
        }
        Ok(Self {
            clock: Clock::new(&workload.arrivals, seed),
            postponed: None,
            classes: seed.stream("class"),
            streams: Streams::of_classes(workload.classes.len(), seed, ""),
            stand_ins,
            neighbourhood: Neighbourhood::new(&network),
            unused_functions: Vec::new(),
            workload,
            network,
            names,
        })
    }
}

impl Requests for Generator {
    fn next(&mut self, request: &mut Request, distances: &mut Distances) -> Result<bool> {
        let own =
            if self.postponed.is_some() { self.postponed.take() } else { self.clock.next()? };
        let Some(arrival) = own else { return Ok(false) };
        let classes = &self.workload.classes;
        let streams = if let Some((stand_ins, streams)) = &mut self.stand_ins
            && let Some((earlier, class)) = stand_ins.next_by(arrival)
        {
            self.postponed = own;
            (request.arrival, request.class) = (earlier, class);
            request.holding = stand_ins.holding(earlier, &classes[class].holding);
            &mut streams[class]
        } else {
            let class = self.workload.weights.draw(&mut self.classes);
            (request.arrival, request.class) = (arrival, class);
            request.holding = classes[class].holding.draw(&mut self.streams[class].holding);
            &mut self.streams[class]
        };
        let class = &classes[request.class];
        (request.source, request.target) =
            class.endpoints.draw(&self.network, &mut streams.endpoints, &mut self.neighbourhood);
        request.bandwidth =
            class.bandwidth.as_ref().map_or(Bandwidth::ZERO, |b| b.draw(&mut streams.bandwidth));
        match &class.demand {
            Demand::Amount(amount) => request.set_demand(amount.draw(&mut streams.demand)),
            Demand::Chain { chains, size } => {
                chains.draw(&mut request.chain, &mut streams.chain, &mut self.unused_functions);
                request.sum_up_chain(size.as_ref().map(|size| size.draw(&mut streams.size)));
            }
        }
        request.set_bound(class.bound.draw(request, &self.network, distances, &mut streams.bound));
        Ok(true)
    }

    fn names(&self) -> &Names {
        &self.names
    }

    fn extras(&self) -> Extras {
        self.workload.extras
    }
}
