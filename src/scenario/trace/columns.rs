//! The columns that a trace may have, and the scenario's mapping of them to the file's.

use std::ops::Index;

use super::scale::Scale;
use crate::input::fault::{At, Checked, require};
use crate::scenario::spec::{ColumnSpec, ColumnsSpec, Either, Word};
use crate::workload::trace_defaults::Part;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Arrival,
    Holding,
    Departure,
    Source,
    Target,
    MaxCost,
    MinResource,
    Class,
    Bandwidth,
    Chain,
    ChainSize,
}

impl Column {
    pub(super) const ALL: [Self; 11] = [
        Self::Arrival,
        Self::Holding,
        Self::Departure,
        Self::Source,
        Self::Target,
        Self::MaxCost,
        Self::MinResource,
        Self::Class,
        Self::Bandwidth,
        Self::Chain,
        Self::ChainSize,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Arrival => "arrival",
            Self::Holding => "holding",
            Self::Departure => "departure",
            Self::Source => "source",
            Self::Target => "target",
            Self::MaxCost => "max_cost",
            Self::MinResource => "min_resource",
            Self::Class => "class",
            Self::Bandwidth => "bandwidth",
            Self::Chain => "chain",
            Self::ChainSize => "chain_size",
        }
    }

    pub(super) fn is_numeric(self) -> bool {
        !matches!(self, Self::Source | Self::Target | Self::Class | Self::Chain)
    }

    /// The part of a request that this column gives. Arrivals are never drawn.
    pub(super) fn part(self) -> Option<Part> {
        Some(match self {
            Self::Arrival => return None,
            Self::Holding | Self::Departure => Part::Holding,
            Self::Source | Self::Target => Part::Endpoints,
            Self::MaxCost => Part::Bound,
            Self::MinResource | Self::Chain => Part::Demand,
            Self::Class => Part::Class,
            Self::Bandwidth => Part::Bandwidth,
            Self::ChainSize => Part::Size,
        })
    }
}

/// The columns that a file has.
#[derive(Debug, Clone, Copy)]
pub(super) struct Present(pub(super) [bool; Column::ALL.len()]);

impl Present {
    #[inline]
    pub(super) fn has(self, column: Column) -> bool {
        self.0[column as usize]
    }

    pub(super) fn gives(self, part: Part) -> bool {
        Column::ALL.into_iter().any(|column| self.has(column) && column.part() == Some(part))
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Mapped {
    /// None unless the scenario names this column.
    pub(super) heading: Option<String>,
    pub(super) scale: Option<Scale>,
    pub(super) default: Option<String>,
}

impl Mapped {
    fn new(column: Column, spec: &Either<Word, ColumnSpec>) -> Checked<Self> {
        let spec = match spec {
            Either::Short(Word(heading)) => {
                return Ok(Self { heading: Some(heading.clone()), ..Self::default() });
            }
            Either::Long(spec) => spec,
        };
        let message = "this column holds names, which have no unit; remove the scale";
        require(column.is_numeric() || spec.scale.is_none(), "scale", message)?;
        Ok(Self {
            heading: Some(spec.column.as_ref().map_or(column.name(), |word| &word.0).into()),
            scale: spec.scale.map(|scale| Scale::new(scale.0)).transpose().at("scale")?,
            default: spec.default.as_ref().map(|word| word.0.clone()),
        })
    }

    /// The heading read as a column number, from 1.
    pub(super) fn number(&self) -> Option<usize> {
        self.heading.as_ref()?.parse().ok()
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Mapping([Mapped; Column::ALL.len()]);

impl Index<Column> for Mapping {
    type Output = Mapped;

    #[inline]
    fn index(&self, column: Column) -> &Mapped {
        &self.0[column as usize]
    }
}

impl Mapping {
    pub(super) fn new(spec: &ColumnsSpec) -> Checked<Self> {
        let message = "both say when a request ends; remove `holding` or `departure`";
        require(spec.holding.is_none() || spec.departure.is_none(), "departure", message)?;
        let mut mapping = Self::default();
        for (column, written) in [
            (Column::Arrival, &spec.arrival),
            (Column::Holding, &spec.holding),
            (Column::Departure, &spec.departure),
            (Column::Source, &spec.source),
            (Column::Target, &spec.target),
            (Column::MaxCost, &spec.max_cost),
            (Column::MinResource, &spec.min_resource),
            (Column::Class, &spec.class),
            (Column::Bandwidth, &spec.bandwidth),
            (Column::Chain, &spec.chain),
            (Column::ChainSize, &spec.chain_size),
        ] {
            if let Some(written) = written {
                mapping.0[column as usize] = Mapped::new(column, written).at(column.name())?;
            }
        }
        // Arrivals and departures are on one clock, so they share a scale by default.
        let scale = mapping[Column::Departure].scale.or(mapping[Column::Arrival].scale);
        mapping.0[Column::Departure as usize].scale = scale;
        for column in Column::ALL.into_iter().filter(|_| mapping.is_numbered()) {
            let message = "columns are numbered from 1; add 1 to each number";
            require(mapping[column].number() != Some(0), column.name(), message)?;
        }
        Ok(mapping)
    }

    /// Whether columns are found by number rather than by heading.
    pub(super) fn is_numbered(&self) -> bool {
        let mut named = self.0.iter().filter(|mapped| mapped.heading.is_some()).peekable();
        named.peek().is_some() && named.all(|mapped| mapped.number().is_some())
    }

    pub(super) fn names(&self, column: Column) -> bool {
        self[column].heading.is_some()
    }

    pub(super) fn heading(&self, column: Column) -> &str {
        self[column].heading.as_deref().unwrap_or(column.name())
    }
}
