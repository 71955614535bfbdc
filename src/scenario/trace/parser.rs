//! What each row says of its request, in the order of the file.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Trace;
use super::columns::{Column, Mapping, Present};
use super::numbers::{Cell, Numbers};
use super::rows::Rows;
use crate::error::Result;
use crate::limits;
use crate::model::{
    Bandwidth, DEFAULT_CLASS, Names, Network, Quantity, Ratio, Request, Resource, Time,
};
use crate::scenario::catalogue::Catalogue;
use crate::scenario::cell::unguard;
use crate::scenario::spec::{Name, Scalar};
use crate::scenario::{Scenario, node_named};
use crate::workload::trace_defaults::Part;

/// How databases, R and pandas export an empty cell.
const NO_NUMBER: [&str; 7] = ["NULL", "null", "\\N", "NA", "NaN", "nan", "None"];

pub(super) struct Parser {
    network: Arc<Network>,
    catalogue: Arc<Catalogue>,
    mapping: Arc<Mapping>,
    pub(super) rows: Rows,
    pub(super) present: Present,
    pub(super) names: Names,
    numbers: Numbers,
    classes: FxHashMap<String, usize>,
    last_class: usize,
    draws_class: bool,
    must_be_sorted: bool,
    last_arrival: Option<i128>,
    /// The rows whose departure was before their arrival, and was replaced by the default.
    ended_early: u64,
}

type Parsed<T> = Result<T, (Column, String)>;

#[inline(always)]
fn cell<'a>(rows: &'a Rows, mapping: &'a Mapping, column: Column) -> Cell<'a> {
    let (text, mapped) = (rows.cell(column), &mapping[column]);
    match &mapped.default {
        Some(default) if text.is_empty() || (column.is_numeric() && NO_NUMBER.contains(&text)) => {
            Cell { text: default, scale: mapped.scale, is_default: true }
        }
        _ => Cell { text, scale: mapped.scale, is_default: false },
    }
}

#[cold]
fn flaw(column: Column, cell: Cell<'_>, message: String) -> (Column, String) {
    let name = column.name();
    let example = if matches!(column, Column::Holding | Column::Departure) { "inf" } else { "…" };
    let message = match cell.text {
        _ if cell.is_default => format!("the column's `default`: {message}"),
        "" => format!(
            "{message}, or say what an empty cell means in `workload.trace.columns`, \
             as `{name}: {{column: …, default: {example}}}`"
        ),
        _ => message,
    };
    (column, message)
}

impl Parser {
    pub(super) fn open(trace: &Trace, scenario: &Scenario) -> Result<Self> {
        let mut numbers = Numbers::new(trace.decimal);
        let rows = Rows::open(&trace.path, &trace.mapping, &trace.rules, &mut numbers)?;
        let (names, present) = (scenario.names.clone(), rows.present());
        Ok(Self {
            network: scenario.network.clone(),
            catalogue: scenario.catalogue.clone(),
            mapping: trace.mapping.clone(),
            classes: names.classes.iter().cloned().zip(0..).collect(),
            last_class: 0,
            draws_class: !present.has(Column::Class) && trace.rules.cover(Part::Class),
            must_be_sorted: !trace.sort,
            last_arrival: None,
            ended_early: 0,
            rows,
            present,
            names,
            numbers,
        })
    }

    /// Writes what the next row gives into `request`, and returns its arrival, which may be before
    /// time 0. At the end there is none.
    #[inline]
    pub(super) fn next(&mut self, request: &mut Request) -> Result<Option<i128>> {
        if !self.rows.advance()? {
            return match self.last_arrival {
                Some(_) => Ok(None),
                None => Err(self.rows.error("there is no request below the header; add a row")),
            };
        }
        self.parse(request)
            .map(Some)
            .map_err(|(column, message)| self.rows.error(format!("{}: {message}", column.name())))
    }

    pub(super) fn remarks(&self) -> Vec<String> {
        let mut remarks = self.rows.remarks();
        remarks.extend((self.ended_early > 0).then(|| {
            format!(
                "in {} of the trace's rows the departure is before the arrival, so its `default` \
                 was used; remove those rows if they never ran",
                self.ended_early
            )
        }));
        remarks
    }

    #[inline(always)]
    fn cell(&self, column: Column) -> Cell<'_> {
        cell(&self.rows, &self.mapping, column)
    }

    #[inline]
    fn number<Q: Quantity>(&mut self, column: Column) -> Parsed<Q> {
        let cell = cell(&self.rows, &self.mapping, column);
        self.numbers.read(cell).map_err(|message| flaw(column, cell, message))
    }

    #[inline]
    fn optional<Q: Quantity>(&mut self, column: Column) -> Parsed<Option<Q>> {
        if self.cell(column).text.is_empty() { Ok(None) } else { self.number(column).map(Some) }
    }

    fn class(&mut self) -> Result<usize, String> {
        let name = Some(unguard(cell(&self.rows, &self.mapping, Column::Class).text))
            .filter(|name| !name.is_empty());
        let name = name.unwrap_or(DEFAULT_CLASS);
        if self.names.classes.get(self.last_class).is_some_and(|last| last == name) {
            return Ok(self.last_class);
        }
        if !self.classes.contains_key(name) {
            if self.classes.len() == limits::CLASSES {
                return Err(format!(
                    "there are more than {} classes; rename the column to ignore it",
                    limits::CLASSES
                ));
            }
            self.classes.insert(name.into(), self.names.classes.len());
            self.names.classes.push(Name::read(name)?.0);
        }
        self.last_class = self.classes[name];
        Ok(self.last_class)
    }

    fn demand(&mut self, request: &mut Request) -> Parsed<()> {
        let size = self.optional(Column::ChainSize)?;
        if !self.present.has(Column::MinResource) && !self.present.has(Column::Chain) {
            // The size is applied later, once the chain has been drawn.
            request.set_demand(Resource::ZERO);
            request.size = size;
            return Ok(());
        }
        let chain = unguard(self.cell(Column::Chain).text);
        if chain.is_empty() {
            if size.is_some() {
                let message = "a size multiplies the needs of a chain, and this row has none; add a `chain`, or leave the cell empty";
                return Err((Column::ChainSize, message.into()));
            }
            request.set_demand(self.number(Column::MinResource)?);
            return Ok(());
        }
        // A size that is too large for every pool may have been drawn, so it is only rejected.
        let least_size = if size.is_some() { Ratio::ZERO } else { Ratio::ONE };
        let names = chain.split('>').map(str::trim);
        let found = self.catalogue.chain(names, least_size, &mut request.chain);
        found.map_err(|message| (Column::Chain, message))?;
        request.sum_up_chain(size);
        let total = request.min_resource;
        if !self.rows.cell(Column::MinResource).is_empty()
            && self.number::<Resource>(Column::MinResource)? != total
        {
            let message = format!(
                "the chain's functions add up to {total}; write that, or leave the cell empty"
            );
            return Err((Column::MinResource, message));
        }
        Ok(())
    }

    fn arrival(&mut self) -> Parsed<i128> {
        let cell = cell(&self.rows, &self.mapping, Column::Arrival);
        let arrival = self.numbers.instant(cell).map_err(|m| flaw(Column::Arrival, cell, m))?;
        if self.last_arrival.replace(arrival).is_some_and(|last| arrival < last)
            && self.must_be_sorted
        {
            let message = format!(
                "{} is earlier than the row before; sort the rows by arrival, or write \
                 `trace: {{file: …, sort: true}}`",
                cell.text
            );
            return Err((Column::Arrival, message));
        }
        Ok(arrival)
    }

    fn time_until_departure(&mut self, arrival: i128) -> Parsed<Time> {
        let column = Column::Departure;
        let mut until = |cell: Cell<'_>| {
            if cell.is_infinite() {
                return Ok(Some(Time::FOREVER));
            }
            let departure = self.numbers.instant(cell).map_err(|m| flaw(column, cell, m))?;
            Ok(u128::try_from(departure - arrival).ok().map(Time::from_steps))
        };
        let written = cell(&self.rows, &self.mapping, column);
        if let Some(holding) = until(written)? {
            return Ok(holding);
        }
        // Cloud traces write 0 or -1 for an end that they did not see.
        if let Some(text) = &self.mapping[column].default
            && let Some(holding) = until(Cell { text, is_default: true, ..written })?
        {
            self.ended_early += 1;
            return Ok(holding);
        }
        let message = format!(
            "{} is before the arrival, {}; remove the row, or if it means that the request never \
             ends, write `departure: {{column: …, default: inf}}`",
            written.text,
            self.cell(Column::Arrival).text
        );
        Err((column, message))
    }

    fn parse(&mut self, request: &mut Request) -> Parsed<i128> {
        let (arrival, present) = (self.arrival()?, self.present);
        if present.has(Column::Source) {
            let node = |column| {
                node_named(&self.network, unguard(self.cell(column).text)).map_err(|m| (column, m))
            };
            (request.source, request.target) = (node(Column::Source)?, node(Column::Target)?);
        }
        if present.has(Column::Holding) {
            let stays = self.cell(Column::Holding).is_infinite();
            request.holding = if stays { Time::FOREVER } else { self.number(Column::Holding)? };
        } else if present.has(Column::Departure) {
            request.holding = self.time_until_departure(arrival)?;
        }
        if present.has(Column::MaxCost) {
            request.bound = self.number(Column::MaxCost)?;
        }
        self.demand(request)?;
        request.bandwidth = self.optional(Column::Bandwidth)?.unwrap_or(Bandwidth::ZERO);
        if !self.draws_class {
            request.class = self.class().map_err(|message| (Column::Class, message))?;
        }
        Ok(arrival)
    }
}
