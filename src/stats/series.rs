//! Load, acceptance and utilisation per window of simulated time.

use serde::{Deserialize, Serialize};

use super::Booking;
use super::load::Load;
use crate::model::{Outcome, Quantity, Record, Time, ratio};

/// One window of time. It holds sums, so that windows and replications can be merged by adding.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Window {
    /// The measured time in it, which is less than its width at either end of a run.
    pub(crate) span: f64,
    pub(crate) requests: u64,
    admitted: u64,
    approximate: u64,
    holding: f64,
    /// Load times duration: the holding time for each arrival in the window, and the window's span
    /// for each request that never departs.
    #[serde(default)]
    held: Load,
    /// This and `bandwidth` are utilisation multiplied by time.
    resource: f64,
    bandwidth: f64,
}

impl Window {
    fn absorb(&mut self, other: &Self) {
        self.span += other.span;
        self.requests += other.requests;
        self.admitted += other.admitted;
        self.approximate += other.approximate;
        self.holding += other.holding;
        self.held = self.held + other.held;
        self.resource += other.resource;
        self.bandwidth += other.bandwidth;
    }

    pub(crate) fn arrival_rate(&self) -> Option<f64> {
        ratio(self.requests as f64, self.span)
    }

    /// In Erlangs.
    pub(crate) fn offered_load(&self) -> Option<f64> {
        ratio(self.holding, self.span)
    }

    pub(crate) fn acceptance_rate(&self) -> Option<f64> {
        ratio(self.admitted as f64, self.requests as f64)
    }

    pub(crate) fn carried_rate(&self) -> Option<f64> {
        self.held.granted_share()
    }

    pub(crate) fn approximate_rate(&self) -> Option<f64> {
        ratio(self.approximate as f64, self.requests as f64)
    }

    pub(crate) fn utilisation(&self) -> Option<f64> {
        ratio(self.resource, self.span)
    }

    pub(crate) fn bandwidth_utilisation(&self) -> Option<f64> {
        ratio(self.bandwidth, self.span)
    }
}

/// How to cut time: windows start this wide, and double when there would be more than `most`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Windowing {
    pub(crate) width: Time,
    pub(crate) most: usize,
    /// Whether the user chose the width, and so must be told if it is widened.
    pub(crate) is_chosen: bool,
}

impl Windowing {
    /// Starting at 1/512 makes the doubled widths round numbers.
    pub(crate) const AUTOMATIC: Self =
        Self { width: Time(Time::UNIT / 512), most: 128, is_chosen: false };

    pub(crate) fn fixed(width: Time) -> Self {
        Self { width, most: 100_000, is_chosen: true }
    }
}

/// Window `i` starts at (`first` + `i`) × `width`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Series {
    width: u128,
    first: u128,
    windows: Vec<Window>,
}

impl Series {
    pub(crate) fn width(&self) -> Time {
        Time(self.width)
    }

    /// Each window with its start.
    pub(crate) fn windows(&self) -> impl Iterator<Item = (Time, &Window)> {
        (self.first..).map(|number| Time(number * self.width)).zip(&self.windows)
    }

    fn at(&mut self, number: u128) -> &mut Window {
        let at = (number - self.first) as usize;
        self.windows.resize(self.windows.len().max(at + 1), Window::default());
        &mut self.windows[at]
    }

    /// The windows of several runs added up, at the widest of their widths.
    pub(crate) fn pool<'a>(all: impl Iterator<Item = &'a Self> + Clone) -> Option<Self> {
        let width = all.clone().map(|series| series.width).max()?;
        let first = all.clone().map(|series| series.first * series.width / width).min()?;
        let mut pooled = Self { width, first, windows: Vec::new() };
        all.for_each(|series| pooled.absorb(series));
        Some(pooled)
    }

    fn absorb(&mut self, other: &Self) {
        for (start, window) in other.windows() {
            self.at(start.0 / self.width).absorb(window);
        }
    }

    fn widen(&mut self) {
        let mut wider = Self { width: self.width * 2, first: self.first / 2, windows: Vec::new() };
        wider.absorb(self);
        *self = wider;
    }
}

pub(crate) struct Recorder {
    series: Series,
    most: usize,
    now: Time,
    /// The requests so far that never depart.
    staying: Load,
}

impl Recorder {
    pub(crate) fn new(Windowing { width, most, .. }: Windowing, now: Time) -> Self {
        let series =
            Series { width: width.0, first: now.0 / width.0, windows: vec![Window::default()] };
        Self { series, most, now, staying: Load::default() }
    }

    /// Time passes at these utilisations. The last window always holds the present.
    pub(crate) fn advance(&mut self, until: Time, resource: f64, bandwidth: f64) {
        let series = &mut self.series;
        while until.0 >= (series.first + self.most as u128) * series.width {
            series.widen();
        }
        loop {
            let last = series.windows.len() - 1;
            let end = Time((series.first + last as u128 + 1) * series.width);
            let span = (until.min(end) - self.now).to_f64();
            let window = &mut series.windows[last];
            window.span += span;
            if self.staying.requests > 0.0 {
                window.holding += self.staying.requests * span;
                window.held = window.held + self.staying * span;
            }
            window.resource += resource * span;
            window.bandwidth += bandwidth * span;
            self.now = until.min(end);
            if until < end {
                return;
            }
            series.windows.push(Window::default());
        }
    }

    /// A run that ends just where a window starts does not have that window.
    pub(crate) fn finish(mut self) -> Series {
        self.series.windows.pop_if(|window| window.span == 0.0 && window.requests == 0);
        self.series
    }

    /// A request's load stands in the window of its arrival, unless it would never have departed.
    pub(super) fn refund(&mut self, booking: &Booking, now: Time) {
        let (load, time) = match booking.remaining(now) {
            Some(span) => (&mut self.series.at(booking.arrival.0 / self.series.width).held, span),
            None => (&mut self.staying, 1.0),
        };
        *load = *load + booking.carried() * -time;
    }

    pub(crate) fn count(&mut self, record: &Record<'_>) {
        let (holding, outcome) = (record.request.holding, record.outcome);
        if let Some(window) = self.series.windows.last_mut() {
            window.requests += 1;
            window.admitted += u64::from(outcome.reason().is_none());
            window.approximate += u64::from(outcome == Outcome::Approximate);
            if holding == Time::FOREVER {
                self.staying = self.staying + Load::of(record);
            } else {
                window.holding += holding.to_f64();
                window.held = window.held + Load::of(record) * holding.to_f64();
            }
        }
    }
}
