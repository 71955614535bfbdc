//! Any number of environments, stepped in one call.

use std::sync::Mutex;

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use slp_sim::{CandidateSearch, Reason};

use crate::answer::Answer;
use crate::episode::{Episodes, Rules, Step};
use crate::errors::{locked, to_json};
use crate::network::array;
use crate::observer::Options;
use crate::scenario::{Draft, Scenario};
use crate::signals::{Signals, load};
use crate::view::candidate_count;

/// Classes beyond this many are not told apart.
const MOST_CLASSES: usize = 32;

type Observations<'py> = Bound<'py, PyArray2<f32>>;
type Flags<'py> = Bound<'py, PyArray1<bool>>;
/// The observation, reward and truncation; the outcome and reason; whether the action was masked
/// out; and the action that is now `priced`'s answer.
type Stepped<'py> =
    (Bound<'py, PyArray1<f32>>, f64, bool, &'static str, Option<&'static str>, bool, usize);
/// The observations, rewards and truncations; which were admitted; which actions were masked out;
/// and which environments decided a request rather than only reset.
type AllStepped<'py> =
    (Observations<'py>, Bound<'py, PyArray1<f64>>, Flags<'py>, Flags<'py>, Flags<'py>, Flags<'py>);

#[pyclass(frozen, module = "slp_sim._native")]
pub(crate) struct Environments {
    rules: Rules,
    signals: Signals,
    /// Each environment, with whether its last step was truncated.
    all: Mutex<Vec<(Episodes, bool)>>,
    search: Mutex<CandidateSearch>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

fn priced_action(episodes: &Episodes) -> usize {
    episodes.observer().and_then(|observer| observer.chooser.priced_at).map_or(0, |at| at + 1)
}

impl Environments {
    fn with<T>(&self, work: impl FnOnce(&mut [(Episodes, bool)]) -> PyResult<T>) -> PyResult<T> {
        let result = locked(&self.all, |all| work(all));
        self.signals.check().and(result)
    }

    fn with_search<T>(
        &self,
        work: impl FnOnce(&mut [(Episodes, bool)], &mut CandidateSearch) -> PyResult<T>,
    ) -> PyResult<T> {
        self.with(|all| locked(&self.search, |search| work(all, search)))
    }

    fn action(&self, action: i64) -> PyResult<usize> {
        let most = self.rules.options.candidates;
        let known = usize::try_from(action).ok().filter(|&action| action <= most);
        known.ok_or_else(|| {
            PyValueError::new_err(format!("there is no action {action}; give one from 0 to {most}"))
        })
    }

    fn observe(&self, all: &[(Episodes, bool)]) -> Vec<f32> {
        let mut numbers = Vec::with_capacity(all.len() * self.rules.size);
        all.iter().for_each(|(episodes, _)| episodes.write(&self.rules, &mut numbers));
        numbers
    }

    fn in_rows<'py>(&self, py: Python<'py>, numbers: Vec<f32>) -> PyResult<Observations<'py>> {
        let shape = [numbers.len() / self.rules.size, self.rules.size];
        PyArray1::from_vec(py, numbers).reshape(shape)
    }
}

#[pymethods]
impl Environments {
    #[new]
    #[pyo3(signature = (scenario, draft, *, count, candidates, priced, holding_time, length, pays_revenue))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn new(
        scenario: &Bound<'_, Scenario>,
        draft: &Draft,
        count: u64,
        candidates: i64,
        priced: bool,
        holding_time: bool,
        length: u64,
        pays_revenue: bool,
    ) -> PyResult<Self> {
        let (py, scenario) = (scenario.py(), scenario.get().0.clone());
        let (copy, seed, signals) = (scenario.clone(), scenario.seed(), Signals::new());
        let sample = load(py, move || copy.simulation(seed, 0))?;
        let classes = sample.class_names();
        let classes = classes
            .iter()
            .take(if classes.len() > 1 { MOST_CLASSES } else { 0 })
            .cloned()
            .collect();
        let options =
            Options { candidates: candidate_count(candidates)?, priced, holding_time, classes };
        let (size, interrupt) =
            (options.names(scenario.network()).len(), signals.interrupt.clone());
        Ok(Self {
            search: Mutex::new(CandidateSearch::new(scenario.network())),
            rules: Rules {
                scenario,
                draft: draft.0.clone(),
                options,
                length,
                pays_revenue,
                size,
                interrupt,
            },
            signals,
            all: Mutex::new(
                (0..count).map(|i| (Episodes::new(seed.wrapping_add(i)), false)).collect(),
            ),
            warnings: sample.summary().warnings().to_vec(),
        })
    }

    #[getter]
    fn names(&self) -> Vec<String> {
        self.rules.options.names(self.rules.scenario.network())
    }

    #[getter]
    fn classes(&self) -> Vec<String> {
        self.rules.options.classes.clone()
    }

    /// Resets the chosen environments, and observes them all.
    fn reset<'py>(
        &self,
        py: Python<'py>,
        seeds: Vec<Option<u64>>,
        chosen: Vec<bool>,
    ) -> PyResult<Observations<'py>> {
        let reset = |all: &mut [(Episodes, bool)], search: &mut CandidateSearch| {
            for (((episodes, is_truncated), seed), is_chosen) in
                all.iter_mut().zip(seeds).zip(chosen)
            {
                if is_chosen {
                    *is_truncated = false;
                    episodes.reset(&self.rules, search, seed)?;
                }
            }
            Ok(self.observe(all))
        };
        self.in_rows(py, py.detach(|| self.with_search(reset))?)
    }

    /// Steps the first environment.
    fn step<'py>(&self, py: Python<'py>, action: i64) -> PyResult<Stepped<'py>> {
        self.with_search(|all, search| {
            let Step { reward, is_truncated, outcome, is_masked } =
                all[0].0.step(&self.rules, search, self.action(action)?)?;
            let (observation, reason) =
                (PyArray1::from_vec(py, self.observe(all)), outcome.reason().map(Reason::name));
            Ok((
                observation,
                reward,
                is_truncated,
                outcome.name(),
                reason,
                is_masked,
                priced_action(&all[0].0),
            ))
        })
    }

    /// Steps every environment. A truncated one is reset at once, or else in place of its next
    /// step.
    fn step_all<'py>(
        &self,
        py: Python<'py>,
        actions: Vec<i64>,
        resets_at_once: bool,
    ) -> PyResult<AllStepped<'py>> {
        let actions =
            actions.into_iter().map(|action| self.action(action)).collect::<PyResult<Vec<_>>>()?;
        let step_all = |all: &mut [(Episodes, bool)], search: &mut CandidateSearch| {
            if actions.len() != all.len() {
                let (given, wanted) = (actions.len(), all.len());
                return Err(PyValueError::new_err(format!(
                    "there are {given} actions for {wanted} environments; give one for each"
                )));
            }
            let mut steps = Vec::with_capacity(all.len());
            for ((episodes, is_truncated), &action) in all.iter_mut().zip(&actions) {
                let step = (!*is_truncated)
                    .then(|| episodes.step(&self.rules, search, action))
                    .transpose()?;
                *is_truncated = step.is_some_and(|step| step.is_truncated);
                if step.is_none() || (*is_truncated && resets_at_once) {
                    episodes.reset(&self.rules, search, None)?;
                    *is_truncated = false;
                }
                steps.push(step);
            }
            Ok((self.observe(all), steps))
        };
        let (numbers, steps) = py.detach(|| self.with_search(step_all))?;
        let flags =
            |flag: fn(Step) -> bool| array(py, steps.iter().map(|step| step.is_some_and(flag)));
        Ok((
            self.in_rows(py, numbers)?,
            array(py, steps.iter().map(|step| step.map_or(0.0, |step| step.reward))),
            flags(|step| step.is_truncated),
            flags(|step| step.outcome.is_admitted()),
            flags(|step| step.is_masked),
            flags(|_| true),
        ))
    }

    /// Which actions exist, environment by environment.
    fn masks<'py>(&self, py: Python<'py>) -> PyResult<Flags<'py>> {
        self.with(|all| {
            let counts = all.iter().map(|(episodes, _)| {
                episodes.observer().map_or(0, |seen| seen.chooser.answers().len())
            });
            Ok(array(
                py,
                counts.flat_map(|count| {
                    (0..=self.rules.options.candidates).map(move |action| action <= count)
                }),
            ))
        })
    }

    fn priced_actions(&self) -> PyResult<Vec<usize>> {
        self.with(|all| Ok(all.iter().map(|(episodes, _)| priced_action(episodes)).collect()))
    }

    /// The candidates of the first environment.
    fn candidates(&self) -> PyResult<Vec<Answer>> {
        self.with(|all| {
            Ok(all[0]
                .0
                .observer()
                .iter()
                .flat_map(|seen| seen.chooser.answers())
                .filter_map(Answer::of)
                .collect())
        })
    }

    /// The results of the first environment since its warm-up.
    fn summary(&self) -> PyResult<String> {
        self.with(|all| to_json(&all[0].0.simulation()?.summary()))
    }
}
