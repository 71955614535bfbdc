//! The caution that goes before blame when the policy turned away many requests that would have fitted.

use super::text::count;
use crate::model::{Reason, ratio};
use crate::stats::Summary;

/// From this share of the blamed rejections on, blame says more about the policy than it seems to.
const LARGE_SHARE: f64 = 0.2;

/// The blamed rejections that had a feasible route, where they are many.
pub(super) struct Missed {
    share: f64,
    /// Whether the policy's own refusals could account for most of them.
    is_by_choice: bool,
}

impl Missed {
    /// Adds up the runs. Runs that were stored without the share are left out.
    pub(super) fn if_many<'a>(runs: impl IntoIterator<Item = &'a Summary>) -> Option<Self> {
        let (mut missed, mut blamed, mut declined) = (0.0, 0.0, 0.0);
        for run in runs {
            let rejected = run.rejected() as f64;
            let counted = run.audit.map(|audit| audit.missed as f64);
            let Some(own) = counted.or(run.missed_share.map(|share| share * rejected)) else {
                continue;
            };
            let never = run.audit.and_then(|audit| audit.never).map(|never| never as f64);
            let never = never.or(run.never_admissible.map(|share| share * run.requests() as f64));
            missed += own;
            blamed += rejected - never.unwrap_or(0.0);
            declined += run.totals.rejected_as(Reason::Declined) as f64;
        }
        let share = ratio(missed, blamed).filter(|&share| share >= LARGE_SHARE)?;
        Some(Self { share: share.min(1.0), is_by_choice: 2.0 * declined >= missed })
    }

    /// `rejections` is what the text around it calls the blamed ones.
    pub(super) fn finding(&self, rejections: &str) -> String {
        // Rounded down, so that 100% means all.
        format!("{}% of {rejections} had a feasible route", (100.0 * self.share + 1e-9).floor())
    }

    pub(super) fn advice(&self) -> &'static str {
        match self.is_by_choice {
            true => "the policy declines by choice, so a blamed place need not have been full",
            false => "the policy is at fault for those; try `exact` before you add capacity",
        }
    }
}

/// Says so if a figure comes from a sample.
pub(super) fn from_sample(size: Option<u64>) -> String {
    size.map_or(String::new(), |size| format!(" (from a sample of {} rejections)", count(size)))
}
