//! The user's own program as a policy, speaking JSON lines.

mod process;
mod protocol;

use std::path::PathBuf;

use self::process::Process;
use self::protocol::Answer;
pub(crate) use super::settings::Program;
use super::{Algorithm, Kind, RunStart};
use crate::error::{Error, Result};
use crate::model::{Decision, Request, View};

pub(crate) static KIND: Kind = Kind {
    name: "external",
    parameters: &[],
    budget: None,
    revision: |_, _| 1,
    build: |settings, _| {
        Box::new(External { program: settings.program.clone(), ..External::default() })
    },
};

pub(crate) fn lacks_program(label: &str) -> Error {
    Error::input(format!(
        "the policy `{label}` needs a program, and a scenario cannot name one; \
         pass it as --external \"python3 my_policy.py\""
    ))
}

impl Program {
    pub(crate) fn words(&self) -> Vec<String> {
        [std::slice::from_ref(&self.path), &self.arguments].concat()
    }

    /// The words of the command that name a file, such as its script.
    pub(crate) fn files(&self) -> impl Iterator<Item = PathBuf> {
        [&self.path]
            .into_iter()
            .chain(&self.arguments)
            .map(PathBuf::from)
            .filter(|path| path.is_file())
    }
}

#[derive(Default)]
struct External {
    program: Option<Program>,
    process: Option<Process>,
    answer: Answer,
}

impl Algorithm for External {
    fn start(&mut self, run: &RunStart<'_>) -> Result<()> {
        self.process = self
            .program
            .as_ref()
            .map(|program| Process::start(program, run.interrupt))
            .transpose()?;
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        self.process.as_mut().map_or(Ok(()), Process::finish)
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        let process = self.process.as_mut().ok_or_else(|| lacks_program(KIND.name))?;
        let mut lines = if request.id == 1 { protocol::network(view)? } else { Vec::new() };
        lines.extend(protocol::request(request, view)?);
        let line = process.ask(lines)?;
        self.answer = protocol::answer(request.id, &line).map_err(|problem| {
            let line: String = String::from_utf8_lossy(&line).trim().chars().take(200).collect();
            Error::new(format!(
                "{problem}. The program wrote {line:?}; an answer looks like \
                 {{\"id\": {}, \"edges\": [0, 2]}}, and anything else belongs on standard error",
                request.id
            ))
        })?;
        Ok(match &self.answer {
            Answer { declined: true, .. } => Decision::Decline,
            Answer { edges: None, .. } => Decision::Refuse,
            Answer { edges: Some(edges), takes: Some(takes), .. } => {
                Decision::Allocate(edges, takes)
            }
            Answer { edges: Some(edges), pools: Some(pools), .. } => Decision::Place(edges, pools),
            Answer { edges: Some(edges), .. } => Decision::Route(edges),
        })
    }
}
