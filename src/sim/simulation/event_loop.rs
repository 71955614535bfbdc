//! Letting simulated time pass: events, arrivals, and the start and end of counting.

use std::time::Instant;

use super::{Simulation, Stage, World};
use crate::error::Result;
use crate::model::Time;
use crate::sim::Length;
use crate::sim::events::Event;
use crate::sim::ledger::Holding;

impl Simulation {
    /// Draws the next request without letting time pass.
    pub(crate) fn next_arrival(&mut self) -> Result<Option<Time>> {
        self.draw()?;
        let is_due = matches!(self.stage, Stage::Drawn | Stage::Waiting);
        Ok(is_due.then_some(self.world.request.arrival))
    }

    #[inline(always)]
    fn draw(&mut self) -> Result<()> {
        let World { setup, requests, distances, request, .. } = &mut self.world;
        let last = setup.length.requests().map(|count| count.saturating_add(setup.warmup));
        if self.stage == Stage::Idle && !self.ran_out && last != Some(self.decided) {
            if self.decided == 0 {
                requests.prepare(&setup.interrupt)?;
            }
            self.ran_out = !requests.next(request, distances)?;
            request.id = self.decided + 1;
            self.stage = if self.ran_out { Stage::Idle } else { Stage::Drawn };
            if let Length::Duration(duration) = setup.length
                && self.decided >= setup.warmup
            {
                self.keep_within(duration);
            }
        }
        Ok(())
    }

    /// Ends the run if no more requests arrive within `duration` of the warm-up's end.
    fn keep_within(&mut self, duration: Time) {
        // A trace says nothing of the time before its first row, or after its last.
        let (is_trace, arrival) = (self.world.setup.workload.is_none(), self.world.request.arrival);
        if is_trace && self.ran_out {
            return;
        }
        let end = self.begin_counting(if is_trace { arrival } else { self.now }) + duration;
        if self.ran_out || arrival >= end {
            self.advance(end);
            self.statistics.count_until(end);
            self.stage = if self.ran_out { Stage::Idle } else { Stage::Overdue };
        }
    }

    /// Lets the warm-up end at `time` unless it has ended, and returns when it did.
    fn begin_counting(&mut self, time: Time) -> Time {
        if let Some(start) = self.world.ledger.measured_from {
            return start;
        }
        self.advance(time);
        self.statistics.begin_series(self.world.setup.windowing, time);
        *self.world.ledger.measured_from.insert(time)
    }

    /// Lets time pass, to the next arrival at most. Departures at `until` itself come before it.
    #[inline(always)]
    pub(crate) fn advance(&mut self, until: Time) {
        let (ledger, until) = (&mut self.world.ledger, until.max(self.now));
        while let Some((time, event)) = self.events.pop_due(until) {
            self.statistics.advance(time, &ledger.residual);
            match event {
                Event::Departure(slot) => ledger.release(slot, time, &self.world.setup.network),
            }
        }
        self.statistics.advance(until, &ledger.residual);
        self.now = until;
    }

    /// Ends every admitted request that holds this, in order of arrival. Each keeps the revenue and
    /// the carried load of the time that it was served, and the policy hears of it as a departure.
    #[cfg_attr(not(test), expect(dead_code, reason = "no scenario ends a request early"))]
    pub(super) fn end_holders(&mut self, holding: Holding) {
        let World { ledger, setup, .. } = &mut self.world;
        for slot in ledger.holders(holding) {
            if let Some(booking) =
                ledger.end_early(slot, self.now, &mut self.events, &setup.network)
            {
                self.statistics.refund(&booking, self.now);
            }
        }
    }

    #[inline]
    pub(super) fn present(&mut self) -> Result<()> {
        self.draw()?;
        if self.stage == Stage::Drawn {
            let arrival = self.world.request.arrival;
            self.advance(arrival);
            if self.decided == self.world.setup.warmup {
                self.begin_counting(arrival);
            }
            (self.stage, self.asked) = (Stage::Waiting, Instant::now());
            self.find_distances();
        }
        Ok(())
    }

    #[inline]
    pub(super) fn find_distances(&mut self) {
        let World { setup, distances, request, radius, .. } = &mut self.world;
        *radius = self.admission.radius(request);
        distances.within(&setup.network, request.target, *radius);
    }
}
