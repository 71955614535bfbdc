//! The candidates of a request: the answer of `exact`, that of `priced` if wanted, and then others.

use slp_sim::{Answer, CandidateSearch, Candidates, Decision, Draft, Error, Policy, Request, View};

pub(crate) struct Chooser {
    priced: Box<dyn Policy + Send>,
    candidates: Candidates,
    /// Where the answer of `priced` stands among the candidates.
    pub(crate) priced_at: Option<usize>,
    /// The decision of `exact`, for when there is no candidate.
    pub(crate) refusal: Decision<'static>,
}

/// The decision, if it is a rejection.
pub(crate) fn refusal(decision: Decision<'_>) -> Option<Decision<'static>> {
    [Decision::Refuse, Decision::OutOfBudget, Decision::Decline]
        .into_iter()
        .find(|refusal| *refusal == decision)
}

impl Chooser {
    pub(crate) fn new(draft: &Draft) -> Result<Self, Error> {
        Ok(Self {
            priced: draft.built_in("priced")?,
            candidates: Candidates::default(),
            priced_at: None,
            refusal: Decision::Refuse,
        })
    }

    pub(crate) fn answers(&self) -> &[Answer] {
        self.candidates.answers()
    }

    /// Lets `priced` learn from a request that someone else decides.
    pub(crate) fn show_priced(&mut self, request: &Request, view: &View<'_>) -> Result<(), Error> {
        self.priced.decide(request, view).map(drop)
    }

    pub(crate) fn find(
        &mut self,
        search: &mut CandidateSearch,
        most: usize,
        with_priced: bool,
        request: &Request,
        view: &View<'_>,
    ) -> Result<(), Error> {
        self.candidates.clear();
        let cheapest = search.add_cheapest(&mut self.candidates, request, view);
        (self.refusal, self.priced_at) = (cheapest.err().unwrap_or(Decision::Refuse), None);
        if with_priced {
            let priced = self.priced.decide(request, view)?;
            if cheapest.is_ok() && most > 1 {
                self.priced_at = search.add(&mut self.candidates, priced, request, view);
            }
        }
        if cheapest.is_ok() {
            search.fill(&mut self.candidates, most, request, view);
        }
        Ok(())
    }
}
