//! What a row of the table of measures can say.

use indexmap::IndexSet;

use crate::experiment::{Cell, Results};
use crate::output::text::{Fact, duration, number, optional, percent};
use crate::stats::Summary;
use crate::stats::interval::{Estimate, Samples};
use crate::stats::series::Window;
use crate::stats::summary::Totals;

/// Decides how a value is written, and which interval it gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    /// From 0 to 1, and shown in per cent.
    Share,
    /// A share that only rejections keep below 1. Its interval allows for rare rejections.
    AdmittedShare,
    Number,
    Seconds,
}

impl Unit {
    pub(crate) fn show(self, value: Option<f64>) -> String {
        match self {
            Self::Share | Self::AdmittedShare => percent(value),
            Self::Number => optional(value, number),
            Self::Seconds => optional(value, duration),
        }
    }
}

#[derive(Clone, Copy)]
enum Source {
    Totals(fn(&Totals) -> Option<f64>),
    Run(fn(&Summary) -> Option<f64>),
    Family(fn(&Summary) -> Vec<(String, f64)>),
}

/// What the summary of one run says about a measure.
#[derive(Clone, Copy)]
enum Text {
    Nothing,
    Line { label: &'static str, suffix: &'static str, is_optional: bool },
    Custom(fn(&Summary) -> Vec<Fact>),
}

/// The part of the report that a plot belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Section {
    Acceptance,
    /// What the acceptance rate hides.
    Caveats,
    /// Any measure that has no part of its own.
    Other,
    Latency,
}

#[derive(Clone, Copy)]
pub(crate) struct Plot {
    pub(crate) section: Section,
    /// The start of its files' names.
    pub(crate) file: &'static str,
    /// The label of the y axis.
    pub(crate) label: &'static str,
    /// Whether it is left out when no run has a value above zero.
    pub(crate) is_optional: bool,
}

/// A plot against simulated time.
#[derive(Clone, Copy)]
pub(crate) struct Timeline {
    pub(crate) file: &'static str,
    pub(crate) label: &'static str,
    /// Whether policies differ in it, so that each needs a line.
    pub(crate) is_by_policy: bool,
}

/// A column's heading in a comparison's table, and whether these results have that column.
type Heading = (&'static str, fn(&Results<'_>) -> bool);

/// A figure that a run yields, and the outputs that show it. At first only the CSV files do.
#[derive(Clone, Copy)]
pub(crate) struct Measure {
    pub(crate) name: &'static str,
    source: Source,
    text: Text,
    pub(crate) unit: Unit,
    pub(crate) is_in_csv: bool,
    pub(crate) heading: Option<Heading>,
    /// Its place in each result of `compare --json`, as keys joined by dots.
    pub(crate) json_path: Option<&'static str>,
    pub(crate) plot: Option<Plot>,
    /// Its heading in a run's table of classes.
    pub(crate) class_heading: Option<&'static str>,
    /// Its value in one window of the time series.
    pub(super) of_window: Option<fn(&Window) -> Option<f64>>,
    pub(crate) timeline: Option<Timeline>,
    /// The name and help text of its Prometheus gauge.
    pub(crate) gauge: Option<(&'static str, &'static str)>,
}

impl Measure {
    const fn new(name: &'static str, unit: Unit, source: Source) -> Self {
        Self {
            name,
            source,
            text: Text::Nothing,
            unit,
            is_in_csv: true,
            heading: None,
            json_path: None,
            plot: None,
            class_heading: None,
            of_window: None,
            timeline: None,
            gauge: None,
        }
    }

    /// A measure that each class has too, so that it also appears in `classes.csv`.
    pub(super) const fn of_totals(
        name: &'static str,
        unit: Unit,
        of: fn(&Totals) -> Option<f64>,
    ) -> Self {
        Self::new(name, unit, Source::Totals(of))
    }

    /// A measure of the run as a whole.
    pub(super) const fn of_run(
        name: &'static str,
        unit: Unit,
        of: fn(&Summary) -> Option<f64>,
    ) -> Self {
        Self::new(name, unit, Source::Run(of))
    }

    /// Several values under keys that may depend on the scenario. Each gets the CSV column
    /// `name_key`, and in JSON they form an object.
    pub(super) const fn family(
        name: &'static str,
        unit: Unit,
        of: fn(&Summary) -> Vec<(String, f64)>,
    ) -> Self {
        Self::new(name, unit, Source::Family(of))
    }

    pub(super) const fn without_csv(self) -> Self {
        Self { is_in_csv: false, ..self }
    }

    /// Adds a line to a run's summary: the label, the value, then the suffix.
    pub(super) const fn line(self, label: &'static str, suffix: &'static str) -> Self {
        Self { text: Text::Line { label, suffix, is_optional: false }, ..self.single() }
    }

    /// Like `line`, but the line is left out where there is no value.
    pub(super) const fn line_if_measured(self, label: &'static str, suffix: &'static str) -> Self {
        Self { text: Text::Line { label, suffix, is_optional: true }, ..self.single() }
    }

    /// Adds lines of any form to a run's summary.
    pub(super) const fn lines(self, write: fn(&Summary) -> Vec<Fact>) -> Self {
        Self { text: Text::Custom(write), ..self }
    }

    /// Adds a column to a comparison's table, in the terminal and in the report.
    pub(super) const fn heading(self, heading: &'static str) -> Self {
        self.heading_if(heading, |_| true)
    }

    pub(super) const fn heading_if(
        self,
        heading: &'static str,
        is_shown: fn(&Results<'_>) -> bool,
    ) -> Self {
        Self { heading: Some((heading, is_shown)), ..self }
    }

    /// Adds a field of the same name to each result of `compare --json`.
    pub(super) const fn json(self) -> Self {
        self.json_at(self.name)
    }

    pub(super) const fn json_at(self, path: &'static str) -> Self {
        Self { json_path: Some(path), ..self }
    }

    /// Adds plots against each swept key to the report.
    pub(super) const fn plot(
        self,
        section: Section,
        file: &'static str,
        label: &'static str,
    ) -> Self {
        Self { plot: Some(Plot { section, file, label, is_optional: false }), ..self.single() }
    }

    pub(super) const fn plot_unless_zero(
        self,
        section: Section,
        file: &'static str,
        label: &'static str,
    ) -> Self {
        Self { plot: Some(Plot { section, file, label, is_optional: true }), ..self.single() }
    }

    /// Adds a column to a run's table of classes.
    pub(super) const fn class_heading(self, heading: &'static str) -> Self {
        assert!(matches!(self.source, Source::Totals(_)), "classes do not have this measure");
        Self { class_heading: Some(heading), ..self }
    }

    /// Adds a column to the time series.
    pub(super) const fn by_window(self, of: fn(&Window) -> Option<f64>) -> Self {
        Self { of_window: Some(of), ..self.single() }
    }

    /// Adds a plot of that column to the report.
    pub(super) const fn timeline(
        self,
        file: &'static str,
        label: &'static str,
        is_by_policy: bool,
    ) -> Self {
        assert!(self.of_window.is_some(), "a timeline needs a value for each window");
        Self { timeline: Some(Timeline { file, label, is_by_policy }), ..self }
    }

    /// Adds a Prometheus gauge, which in a comparison is the mean over the replications.
    pub(super) const fn gauge(self, name: &'static str, help: &'static str) -> Self {
        Self { gauge: Some((name, help)), ..self.single() }
    }

    /// The table is a constant, so a row that breaks this rule does not compile.
    const fn single(self) -> Self {
        assert!(!matches!(self.source, Source::Family(_)), "this output needs a single value");
        self
    }

    /// Its value in one run. A family has values only through its [`columns`].
    pub(crate) fn value(&self, run: &Summary) -> Option<f64> {
        match self.source {
            Source::Totals(of) => of(&run.totals),
            Source::Run(of) => of(run),
            Source::Family(_) => None,
        }
    }

    /// Its value in a window of this run. A share of a capacity has none where the run has none.
    pub(crate) fn in_window(&self, window: &Window, run: &Summary) -> Option<f64> {
        let is_of_capacity = matches!((self.unit, self.source), (Unit::Share, Source::Run(_)));
        self.of_window?(window).filter(|_| !is_of_capacity || self.value(run).is_some())
    }

    /// How to read it from a class's totals, if classes have it.
    pub(crate) fn of_class(&self) -> Option<fn(&Totals) -> Option<f64>> {
        match self.source {
            Source::Totals(of) => Some(of),
            Source::Run(_) | Source::Family(_) => None,
        }
    }

    /// Its mean over a cell's replications, with the interval that suits its unit.
    pub(crate) fn estimate(&self, cell: &Cell) -> Option<Estimate> {
        let value = |run: &Summary| self.value(run);
        match (self.unit, self.source) {
            (Unit::AdmittedShare, Source::Totals(of)) => cell.admitted_share(of),
            (Unit::AdmittedShare | Unit::Share, _) => cell.share(value),
            (Unit::Number, _) => {
                Some(Samples::new(cell.runs().filter_map(|(_, run)| value(run)))?.estimate())
            }
            (Unit::Seconds, _) => cell.mean(value).map(Estimate::exact),
        }
    }

    /// Its lines in the summary of `run`.
    pub(crate) fn facts(&self, run: &Summary) -> Vec<Fact> {
        match self.text {
            Text::Nothing => Vec::new(),
            Text::Line { is_optional: true, .. } if self.value(run).is_none() => Vec::new(),
            Text::Line { label, suffix, .. } => {
                vec![(label, self.unit.show(self.value(run)) + suffix)]
            }
            Text::Custom(write) => write(run),
        }
    }
}

/// One value for each run: a single measure, or one member of a family.
pub(crate) struct Column {
    pub(crate) measure: &'static Measure,
    /// Which member of a family it is.
    pub(crate) key: Option<String>,
}

impl Column {
    pub(crate) fn name(&self) -> String {
        let name = self.measure.name;
        self.key.as_ref().map_or(name.into(), |key| format!("{name}_{key}"))
    }

    pub(crate) fn value(&self, run: &Summary) -> Option<f64> {
        match self.measure.source {
            Source::Family(of) => {
                let mut members = of(run).into_iter();
                members.find(|(key, _)| Some(key) == self.key.as_ref()).map(|(_, value)| value)
            }
            _ => self.measure.value(run),
        }
    }

    /// The mean over those of the cell's runs that have a value.
    pub(crate) fn mean(&self, cell: &Cell) -> Option<f64> {
        cell.mean(|run| self.value(run))
    }
}

/// The columns of `measures`. A family has one for every key that any run has.
pub(crate) fn columns(
    measures: impl IntoIterator<Item = &'static Measure>,
    results: &Results<'_>,
) -> Vec<Column> {
    let columns_of = |measure: &'static Measure| {
        let Source::Family(of) = measure.source else { return vec![Column { measure, key: None }] };
        let runs = results.cells.iter().flat_map(Cell::runs);
        let keys: IndexSet<_> = runs.flat_map(|(_, run)| of(run)).map(|(key, _)| key).collect();
        keys.into_iter().map(|key| Column { measure, key: Some(key) }).collect()
    };
    measures.into_iter().flat_map(columns_of).collect()
}
