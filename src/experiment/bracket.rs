//! Bisection with noisy measurements: where to measure next, and when to measure for longer.
//!
//! The answer's interval runs between the nearest two values whose blocking is significantly above
//! and below the target. That assumes only monotonicity, so it also holds for a step function.

/// Values are tried with at most this many decimals, which every quantity can hold.
const MOST_DECIMALS: i32 = 6;
/// Blocking that passes the target within this share of the precision is taken to jump there.
const JUMP: f64 = 0.05;

/// The blocking at one value of the key.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Probe {
    pub(crate) value: f64,
    pub(crate) blocking: f64,
    pub(crate) interval: [f64; 2],
    pub(crate) never_admissible: Option<f64>,
    /// Each round has more requests than the last, and other ones.
    pub(super) round: u32,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Crossing {
    pub(crate) value: f64,
    pub(crate) interval: [f64; 2],
    pub(crate) is_precise: bool,
    /// The blocking on the side that misses the target and at `value`, if it jumps between them.
    pub(crate) jump: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Conclusion {
    Crosses(Crossing),
    /// Blocking is on one side of the target at both ends of the range.
    Outside([Probe; 2]),
    /// The blocking at this end of the range cannot be told from the target.
    Unclear(Probe),
}

pub(super) enum Step {
    Measure(f64),
    NextRound,
    Done(Conclusion),
}

pub(super) struct Bracket {
    range: [f64; 2],
    target: f64,
    precision: f64,
    decimals: i32,
    pub(super) round: u32,
    /// The latest probe at each value, in the order of the values.
    probes: Vec<Probe>,
}

fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals.abs());
    if decimals < 0 { (value / scale).round() * scale } else { (value * scale).round() / scale }
}

impl Bracket {
    pub(super) fn new(range: [f64; 2], target: f64, precision: f64, is_whole: bool) -> Self {
        let decimals = if is_whole { 0 } else { MOST_DECIMALS };
        Self { range, target, precision, decimals, round: 0, probes: Vec::new() }
    }

    pub(super) fn add(&mut self, probe: Probe) {
        self.probes.retain(|earlier| earlier.value != probe.value);
        let at = self.probes.partition_point(|earlier| earlier.value < probe.value);
        self.probes.insert(at, probe);
    }

    /// Whether blocking is above the target, if that is significant. The ends of the range settle
    /// whether there is an answer at all, and are not measured again, so they need twice the margin.
    fn is_above(&self, probe: &Probe) -> Option<bool> {
        let caution = if self.range.contains(&probe.value) { 2.0 } else { 1.0 };
        let [low, high] =
            probe.interval.map(|end| probe.blocking + caution * (end - probe.blocking));
        (low > self.target || high < self.target).then_some(low > self.target)
    }

    /// The probes from the last that is on the low end's side of the target to the first that is not.
    fn around(&self) -> Option<&[Probe]> {
        let side = self.is_above(self.probes.first()?)?;
        let last = self.probes.iter().position(|probe| self.is_above(probe) == Some(!side))?;
        let first = self.probes[..last].iter().rposition(|probe| self.is_above(probe).is_some())?;
        Some(&self.probes[first..=last])
    }

    /// A round number near the middle, since a step function tends to jump at round numbers.
    fn split(&self, [low, high]: [f64; 2]) -> Option<f64> {
        let middle =
            if low > 0.0 && high > 4.0 * low { (low * high).sqrt() } else { low.midpoint(high) };
        let leeway = (middle - low) / 2.0;
        let near = (-18..self.decimals)
            .map(|decimals| rounded(middle, decimals))
            .find(|value| (value - middle).abs() <= leeway);
        Some(near.unwrap_or(rounded(middle, self.decimals)))
            .filter(|&value| low < value && value < high)
    }

    /// The best answer so far, once the target is known to lie inside the range.
    pub(super) fn crossing(&self) -> Option<Crossing> {
        let around = self.around()?;
        let (low, high) = (around[0], around[around.len() - 1]);
        let rises = low.blocking < high.blocking;
        let (meets, misses) = if rises { (low, high) } else { (high, low) };
        let (width, allowed) = (high.value - low.value, self.precision * (low.value + high.value));
        let is_jump = around.len() == 2
            && (width <= JUMP * allowed || self.split([low.value, high.value]).is_none());
        let mut interval = [low.value, high.value];
        if self.decimals == 0 {
            // The answer is the last whole number that meets the target, so not one that misses it.
            interval[usize::from(rises)] += if rises { -1.0 } else { 1.0 };
        }
        let value = match self.interpolate(around) {
            Some(value) if !is_jump && self.decimals > 0 => {
                rounded(value, (2 - width.log10().floor() as i32).min(self.decimals))
            }
            Some(value) if !is_jump && rises => value.floor(),
            Some(value) if !is_jump => value.ceil(),
            _ => meets.value,
        };
        Some(Crossing {
            value: value.clamp(interval[0], interval[1]),
            interval,
            is_precise: is_jump || interval[1] - interval[0] <= allowed,
            jump: is_jump.then_some([misses.blocking, meets.blocking]),
        })
    }

    /// Where the line through the ends and this round's probes first meets the target.
    fn interpolate(&self, around: &[Probe]) -> Option<f64> {
        let is_used = |probe: &&Probe| probe.round == self.round || self.is_above(probe).is_some();
        let used: Vec<_> = around.iter().filter(is_used).collect();
        used.windows(2).find_map(|pair| {
            let share = (self.target - pair[0].blocking) / (pair[1].blocking - pair[0].blocking);
            let value = pair[0].value + share * (pair[1].value - pair[0].value);
            (0.0..=1.0).contains(&share).then_some(value)
        })
    }

    /// `may_go_on` says whether another round can be afforded.
    pub(super) fn next(&self, may_go_on: bool) -> Step {
        let (Some(around), Some(crossing)) =
            (self.around().filter(|_| self.probes.len() > 1), self.crossing())
        else {
            return self.settle_ends(may_go_on);
        };
        let ends = [around[0], around[around.len() - 1]];
        let [low, high] = ends.map(|end| end.value);
        let inner = around[1..around.len() - 1].iter().filter(|probe| probe.round == self.round);
        let unclear: Vec<_> = inner.map(|probe| probe.value).collect();
        match unclear.first().zip(unclear.last()) {
            None if crossing.jump.is_none() => {
                if let Some(value) = self.split([low, high]) {
                    return Step::Measure(value);
                }
            }
            Some((&first, &last)) if !crossing.is_precise => {
                // The nearer this round can come to the precision, the more it is worth going on.
                let is_in_reach = last - first < 0.6 * self.precision * (low + high);
                let least = (high - low) / if is_in_reach || !may_go_on { 5.0 } else { 3.0 };
                let mut gaps = [[low, first], [last, high]];
                gaps.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
                let mut wide = gaps.into_iter().filter(|gap| gap[1] - gap[0] > least);
                if let Some(value) = wide.find_map(|gap| self.split(gap)) {
                    return Step::Measure(value);
                }
                if may_go_on {
                    return Step::NextRound;
                }
            }
            _ => {}
        }
        // Earlier rounds only guide the search: repeated testing would push the error above 5%.
        match ends.iter().find(|end| end.round < self.round && !self.range.contains(&end.value)) {
            Some(end) => Step::Measure(end.value),
            None => Step::Done(Conclusion::Crosses(crossing)),
        }
    }

    fn settle_ends(&self, may_go_on: bool) -> Step {
        let [low, high] = self.probes[..] else {
            return Step::Measure(self.range[self.probes.len().min(1)]);
        };
        match [low, high].into_iter().find(|end| self.is_above(end).is_none()) {
            None => Step::Done(Conclusion::Outside([low, high])),
            Some(end) if end.round < self.round => Step::Measure(end.value),
            Some(_) if may_go_on => Step::NextRound,
            Some(end) => Step::Done(Conclusion::Unclear(end)),
        }
    }
}
