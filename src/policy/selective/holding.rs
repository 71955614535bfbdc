//! The holding time that `selective` assumes for a request: its own, or its class's observed mean.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Request, Time};

/// The relaxation time of a pool's occupancy, in mean holding times. Departures alone would make it
/// 1, but a busy pool has as many arrivals as departures.
const POOL_MEMORY: f64 = 0.5;

#[derive(Clone, Copy, Default)]
pub(super) struct HoldingTime {
    pub(super) length: f64,
    /// The share of `length` for which a pool stays about as full as the request finds it.
    pub(super) present_share: f64,
}

/// The admitted requests of one class.
#[derive(Clone, Copy, Default)]
struct Class {
    in_service: f64,
    departures: f64,
    /// The time that they have spent in service, together, up to `counted_until`.
    served: f64,
    counted_until: Time,
}

impl Class {
    fn pass_time(&mut self, until: Time) {
        self.served += self.in_service * (until - self.counted_until).to_f64();
        self.counted_until = until;
    }
}

pub(super) enum HoldingEstimator {
    Known { start: Option<Time>, total: f64, count: f64 },
    Hidden(Observed),
}

/// Holding times as observed from departures. None is used before its request has departed.
#[derive(Default)]
pub(super) struct Observed {
    classes: Vec<Class>,
    due: BinaryHeap<Reverse<(Time, usize)>>,
}

impl HoldingEstimator {
    pub(super) fn new(is_hidden: bool) -> Self {
        match is_hidden {
            true => Self::Hidden(Observed::default()),
            false => Self::Known { start: None, total: 0.0, count: 0.0 },
        }
    }

    /// Call it once for each arrival.
    #[inline]
    pub(super) fn of(&mut self, request: &Request) -> HoldingTime {
        match self {
            Self::Hidden(observed) => {
                HoldingTime { length: observed.mean_for(request), present_share: 1.0 }
            }
            Self::Known { start, total, count } => {
                // A request that never departs is assumed to stay as long as the run has lasted.
                let elapsed = request.arrival - *start.get_or_insert(request.arrival);
                let length =
                    if request.holding == Time::FOREVER { elapsed } else { request.holding };
                let length = length.to_f64();
                (*total, *count) = (*total + length, *count + 1.0);
                let relaxation_times = length / (POOL_MEMORY * *total / *count);
                let present_share = if relaxation_times > 0.0 {
                    -libm::expm1(-relaxation_times) / relaxation_times
                } else {
                    1.0
                };
                HoldingTime { length, present_share }
            }
        }
    }

    #[inline]
    pub(super) fn admit(&mut self, request: &Request) {
        if let Self::Hidden(Observed { classes, due }) = self {
            classes[request.class].in_service += 1.0;
            due.push(Reverse((request.arrival + request.holding, request.class)));
        }
    }
}

impl Observed {
    /// The class's mean holding time: its total time in service, with that of active requests, over
    /// its departures. While few have departed, the divisor is the number of active requests, so
    /// that an early overestimate cannot shut the class out.
    fn mean_for(&mut self, request: &Request) -> f64 {
        while let Some(&Reverse((time, class))) = self.due.peek()
            && time <= request.arrival
        {
            self.due.pop();
            let class = &mut self.classes[class];
            class.pass_time(time);
            (class.in_service, class.departures) = (class.in_service - 1.0, class.departures + 1.0);
        }
        self.classes.resize(self.classes.len().max(request.class + 1), Class::default());
        let class = &mut self.classes[request.class];
        class.pass_time(request.arrival);
        class.served / class.departures.max(class.in_service).max(1.0)
    }
}
