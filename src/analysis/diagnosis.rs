//! Why a request was refused, and whether it could have been admitted. Neither changes a decision.

use super::blame::Finding;
use crate::model::{AuditResult, Reason, Request, View};
use crate::routing::{Bound, DEPTH_FIRST_BUDGET, Feasibility, Solver};

/// Steps for each of the two searches that may blame bandwidth.
const BLAME_BUDGET: u64 = 1_000_000;

#[derive(Default)]
pub(crate) struct Diagnosis {
    /// Built on first use, since most runs never need it.
    solver: Option<Solver>,
}

impl Diagnosis {
    fn ask(&mut self, request: &Request, view: &View<'_>, steps: u64) -> Feasibility {
        self.solver
            .get_or_insert_with(|| Solver::new(view.network, Bound::Auto))
            .feasibility(request, view, steps)
            .0
    }

    /// Why a request is rejected, given what the policy `said` when it gave no route.
    #[inline]
    pub(crate) fn reason(&mut self, said: Reason, request: &Request, view: &View<'_>) -> Reason {
        if u128::from(view.to_target[request.source.index()]) > request.max_cost.0
            || request.is_delayed_too_long()
        {
            let joined = view.network.reach().joins(request.source, request.target);
            return if joined { Reason::TooFar } else { Reason::Unreachable };
        }
        self.bandwidth_or(said, request, view)
    }

    /// Where bandwidth alone rules out every route, that is the reason, whatever the policy did.
    #[inline]
    pub(crate) fn bandwidth_or(
        &mut self,
        otherwise: Reason,
        request: &Request,
        view: &View<'_>,
    ) -> Reason {
        let blamed = view.limits_bandwidth()
            && self.ask(request, &View { bandwidth_demand: 0, ..*view }, BLAME_BUDGET)
                == Feasibility::Feasible
            && self.ask(request, view, BLAME_BUDGET) == Feasibility::Infeasible;
        if blamed { Reason::Bandwidth } else { otherwise }
    }

    pub(crate) fn audit(
        &mut self,
        finding: Finding,
        request: &Request,
        view: &View<'_>,
    ) -> AuditResult {
        if finding.is_never() {
            return AuditResult::Never;
        }
        match self.ask(request, view, DEPTH_FIRST_BUDGET) {
            Feasibility::Feasible => AuditResult::Missed,
            Feasibility::Infeasible => AuditResult::Infeasible,
            Feasibility::Unknown => AuditResult::Unknown,
        }
    }
}
