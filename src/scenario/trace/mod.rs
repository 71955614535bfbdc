//! Requests from a CSV file: parsed, put in order, and completed by the workload's keys.

mod advice;
mod columns;
mod header;
mod numbers;
mod packed;
mod parser;
mod rows;
mod scale;
mod sorting;

use std::path::PathBuf;
use std::sync::Arc;

use self::columns::{Column, Mapping, Present};
use self::parser::Parser;
use self::rows::Unread;
pub(crate) use self::sorting::LastSorted;
use self::sorting::{Sorted, Sorting};
use super::Scenario;
use super::spec::{DecimalMark, TraceSpec};
use crate::error::{Error, Result};
use crate::input::fault::{At, Checked, nearest};
use crate::input::text;
use crate::interrupt::Interrupt;
use crate::model::{DEFAULT_CLASS, Names, Quantity, Request, Time};
use crate::routing::Distances;
use crate::workload::random::Seed;
use crate::workload::trace_defaults::{Part, Rules, TraceDefaults};
use crate::workload::{Extras, Requests};

/// Undeclared classes beyond this many are only counted.
const MOST_CLASSES_NAMED: usize = 5;

#[derive(Debug, Clone)]
pub(crate) struct Trace {
    path: PathBuf,
    decimal: Option<DecimalMark>,
    sort: bool,
    mapping: Arc<Mapping>,
    rules: Arc<Rules>,
    pub(crate) last_sorted: LastSorted,
}

impl Trace {
    /// Only checks that the file exists, since a pipe can be opened only once.
    pub(super) fn new(path: PathBuf, spec: Option<&TraceSpec>, rules: Rules) -> Checked<Self> {
        path.metadata().map_err(|cause| text::unreadable(&path, &cause).to_string())?;
        let mapping = spec.and_then(|spec| spec.columns.as_deref()).map(Mapping::new);
        Ok(Self {
            path,
            decimal: spec.and_then(|spec| spec.decimal),
            sort: spec.is_some_and(|spec| spec.sort),
            mapping: mapping.transpose().at("columns")?.unwrap_or_default().into(),
            rules: rules.into(),
            last_sorted: LastSorted::default(),
        })
    }

    pub(super) fn open(&self, scenario: &Scenario, seed: Seed) -> Result<Reader> {
        let (present, source) = if self.sort {
            let sorting = self.last_sorted.get(self, scenario)?;
            (sorting.present, Source::Unsorted(sorting))
        } else {
            let parser = Parser::open(self, scenario)?;
            (parser.present, Source::Streamed(Box::new(parser)))
        };
        let given = |part| present.gives(part);
        Ok(Reader {
            scenario: scenario.clone(),
            path: self.path.clone(),
            source,
            present,
            defaults: TraceDefaults::new(self.rules.clone(), given, &scenario.network, seed),
            names: scenario.names.clone(),
            shift: Time::ZERO,
            rows_read: 0,
        })
    }
}

enum Source {
    Streamed(Box<Parser>),
    Unsorted(Arc<Sorting>),
    Sorted(Arc<Sorted>),
}

pub(super) struct Reader {
    scenario: Scenario,
    path: PathBuf,
    source: Source,
    present: Present,
    defaults: TraceDefaults,
    /// The names in a sorted trace. A streamed trace keeps its names in its parser.
    names: Names,
    /// What is added to every arrival, so that none is before time 0.
    shift: Time,
    rows_read: u64,
}

impl Reader {
    #[cold]
    fn error(&self, message: &str) -> Error {
        Error::input(format!("{}: request {}: {message}", self.path.display(), self.rows_read))
    }

    #[cold]
    fn lacks_rule(&self, request: &Request, part: Part) -> Error {
        self.error(&format!(
            "neither the trace nor the class `{}` gives {}; add it to the class or to `workload`",
            self.names().classes[request.class],
            part.keys()
        ))
    }

    /// Warns of undeclared classes, whose requests would earn by the wrong tariff.
    fn remark_on_classes(&self) -> Option<String> {
        let (declared, undeclared) =
            self.names().classes.split_at(self.scenario.names.classes.len());
        if declared.is_empty() || undeclared.is_empty() {
            return None;
        }
        if !self.present.has(Column::Class) {
            return Some("the trace has no column `class`, so `workload.classes` changes nothing; add the column".into());
        }
        let undeclared: Vec<_> = undeclared.iter().filter(|name| *name != DEFAULT_CLASS).collect();
        let describe = |name: &&String| match nearest(name, declared.iter().map(String::as_str)) {
            Some(meant) => format!("`{name}` (did you mean `{meant}`?)"),
            None => format!("`{name}`"),
        };
        let mut list: Vec<_> = undeclared.iter().take(MOST_CLASSES_NAMED).map(describe).collect();
        if undeclared.len() > list.len() {
            list.push(format!("and {} more", undeclared.len() - list.len()));
        }
        (!list.is_empty()).then(|| {
            format!(
                "the trace has classes that `workload.classes` does not declare, which earn by \
             `workload.revenue`: {}; declare or rename them",
                list.join(", ")
            )
        })
    }

    fn remark_on_unread_rows(&mut self) -> Option<String> {
        let used = self.scenario.length.requests()?.saturating_add(self.scenario.warmup.total());
        // With fewer read, the trace ran out or the run was interrupted. `check` reads more.
        let beyond = self.rows_read.checked_sub(used)?;
        let unread = match &mut self.source {
            Source::Streamed(parser) => parser.rows.count_unread(),
            Source::Unsorted(_) => return None,
            Source::Sorted(sorted) => Unread::Exactly(sorted.rows.len() as u64 - self.rows_read),
        };
        let left = match unread {
            Unread::Exactly(0) if beyond == 0 => return None,
            Unread::Exactly(count) => format!("{} more", beyond + count),
            Unread::AtLeast(0) => "any others".into(),
            Unread::AtLeast(count) => format!("at least {} more", beyond + count),
        };
        Some(format!(
            "the run ends at row {used} of the trace and leaves {left} unread; \
             set `run.requests` to `unlimited` to use them all"
        ))
    }
}

impl Requests for Reader {
    fn prepare(&mut self, interrupt: &Interrupt) -> Result<()> {
        if let Source::Unsorted(sorting) = &self.source {
            let sorted = sorting.finish(interrupt)?;
            self.names.classes.clone_from(&sorted.classes);
            self.source = Source::Sorted(sorted);
        }
        Ok(())
    }

    fn next(&mut self, request: &mut Request, distances: &mut Distances) -> Result<bool> {
        let arrival = match &mut self.source {
            Source::Streamed(parser) => parser.next(request)?,
            Source::Sorted(sorted) => {
                sorted.rows.get(self.rows_read as usize, &self.scenario.catalogue, request)
            }
            Source::Unsorted(_) => {
                self.prepare(&Interrupt::default())?;
                return self.next(request, distances);
            }
        };
        let Some(arrival) = arrival else { return Ok(false) };
        if self.rows_read == 0 {
            self.shift = Time(arrival.min(0).unsigned_abs());
        }
        self.rows_read += 1;
        request.arrival = Time(self.shift.0.saturating_add_signed(arrival));
        if request.arrival.0 > Time::MAX {
            return Err(self.error("the trace spans more time than a run can; use a larger unit"));
        }
        let filled = self.defaults.fill(request, &self.scenario.network, distances);
        filled.map(|()| true).map_err(|part| self.lacks_rule(request, part))
    }

    fn is_random(&self) -> bool {
        self.defaults.is_random()
    }

    fn names(&self) -> &Names {
        if let Source::Streamed(parser) = &self.source { &parser.names } else { &self.names }
    }

    fn extras(&self) -> Extras {
        let (has, drawn) = (|column| self.present.has(column), self.defaults.extras());
        Extras {
            class: has(Column::Class) || drawn.class,
            bandwidth: has(Column::Bandwidth) || drawn.bandwidth,
            chain: has(Column::Chain) || drawn.chain,
            size: has(Column::ChainSize) || drawn.size,
        }
    }

    fn progress(&self) -> Option<f64> {
        match &self.source {
            Source::Streamed(parser) => parser.rows.file().progress(),
            Source::Unsorted(_) => Some(0.0),
            Source::Sorted(sorted) => Some(self.rows_read as f64 / sorted.rows.len() as f64),
        }
    }

    fn remarks(&mut self) -> Vec<String> {
        let mut remarks = match &self.source {
            Source::Streamed(parser) => parser.remarks(),
            Source::Unsorted(_) => Vec::new(),
            Source::Sorted(sorted) => sorted.remarks.clone(),
        };
        remarks.extend((self.shift > Time::ZERO).then(|| {
            format!(
                "the trace starts at -{0}, so every time in the results is {0} later than in it",
                self.shift
            )
        }));
        remarks.extend(self.defaults.unused().map(|part| {
            format!(
                "the trace's own columns win, so the workload's {} changes nothing",
                part.keys()
            )
        }));
        remarks.extend(self.remark_on_classes());
        remarks.extend(self.remark_on_unread_rows());
        remarks
    }
}
