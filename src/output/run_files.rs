//! The CSV files of one run.

use std::path::Path;
use std::sync::Arc;

use super::decisions::Decisions;
use super::file::{OutputFile, Outputs};
use super::missed::Missed;
use super::sites::Listing;
use super::timeseries;
use crate::error::{Error, Result};
use crate::model::{Network, Record};
use crate::policy::settings::Program;
use crate::scenario::Scenario;
use crate::sim::Simulation;
use crate::stats::series::Windowing;
use crate::stats::{Snapshot, Summary};

/// The files that `slp-sim run` writes, for a simulation that you step yourself.
///
/// Name each before the first request, [`write`](Self::write) every record, and end with
/// [`finish`](Self::finish). A file keeps its old contents until there is something to write.
pub struct RunFiles {
    pub(crate) outputs: Outputs,
    network: Arc<Network>,
    windowing: Windowing,
    decisions: Option<Decisions>,
    timeseries: Option<OutputFile>,
    listings: Vec<(Listing, OutputFile)>,
}

impl RunFiles {
    /// No files yet, for a simulation of this scenario.
    pub fn new(scenario: &Scenario) -> Self {
        let mut inputs = scenario.document.inputs();
        inputs.extend(scenario.settings.program.iter().flat_map(Program::files));
        Self {
            outputs: Outputs::beside(inputs),
            network: scenario.network.clone(),
            windowing: scenario.windowing(),
            decisions: None,
            timeseries: None,
            listings: Vec::new(),
        }
    }

    /// Opens the file of `--decisions`.
    ///
    /// # Errors
    ///
    /// If it cannot be opened, or the run already reads or writes it.
    pub fn decisions(&mut self, path: &Path, simulation: &mut Simulation) -> Result<(), Error> {
        let file = self.outputs.open("--decisions", Some(path))?;
        self.decisions =
            file.map(|file| Decisions::new(file, self.network.clone(), simulation.extras()));
        Ok(())
    }

    /// Opens the file of `--timeseries`.
    ///
    /// # Errors
    ///
    /// As for `decisions`.
    pub fn timeseries(&mut self, path: &Path, simulation: &mut Simulation) -> Result<(), Error> {
        self.timeseries = self.outputs.open("--timeseries", Some(path))?;
        simulation.record_series(self.windowing);
        Ok(())
    }

    /// Opens the file of `--pools`. From now on every rejection is examined, not just a sample.
    ///
    /// # Errors
    ///
    /// As for `decisions`.
    pub fn pools(&mut self, path: &Path, simulation: &mut Simulation) -> Result<(), Error> {
        self.list(Listing::Pools, "--pools", path, simulation)
    }

    /// Like [`pools`](Self::pools), for the file of `--links`.
    ///
    /// # Errors
    ///
    /// As for `decisions`.
    pub fn links(&mut self, path: &Path, simulation: &mut Simulation) -> Result<(), Error> {
        self.list(Listing::Links, "--links", path, simulation)
    }

    fn list(
        &mut self,
        listing: Listing,
        flag: &str,
        path: &Path,
        simulation: &mut Simulation,
    ) -> Result<()> {
        self.listings.extend(self.outputs.open(flag, Some(path))?.map(|file| (listing, file)));
        simulation.blame_every_rejection();
        Ok(())
    }

    /// Notes what became of a request.
    ///
    /// # Errors
    ///
    /// If a file cannot be written.
    #[inline]
    pub fn write(&mut self, record: &Record<'_>) -> Result<(), Error> {
        self.decisions.as_mut().map_or(Ok(()), |decisions| decisions.write(record))
    }

    /// Finishes the simulation, completes the files and returns the results.
    ///
    /// # Errors
    ///
    /// As for [`Simulation::finish`], or if a file cannot be written.
    pub fn finish(self, simulation: Simulation) -> Result<Summary, Error> {
        let mut snapshot = simulation.last_snapshot(false, None)?;
        self.add_warning(&mut snapshot.summary);
        self.complete(&snapshot).map(|()| snapshot.summary)
    }

    /// A table of blame has no place to say that the policy caused much of it.
    pub(crate) fn add_warning(&self, run: &mut Summary) {
        let missed = Missed::if_many([&*run]).filter(|_| !self.listings.is_empty());
        run.warnings.extend(missed.map(|missed| {
            format!("{}: {}", missed.finding("the blamed rejections"), missed.advice())
        }));
    }

    pub(crate) fn flush(&mut self) -> Result<()> {
        self.decisions.as_mut().map_or(Ok(()), Decisions::flush)
    }

    /// A file that cannot be written does not cost the others.
    pub(crate) fn complete(mut self, snapshot: &Snapshot) -> Result<()> {
        let written = [
            self.flush(),
            self.timeseries.map_or(Ok(()), |mut file| file.write(&timeseries::of_run(snapshot))),
        ];
        let listed = self
            .listings
            .iter_mut()
            .map(|(listing, file)| file.write(&listing.of_run(snapshot, &self.network)));
        Vec::from_iter(written.into_iter().chain(listed)).into_iter().collect()
    }
}
