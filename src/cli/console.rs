//! Results go to standard output; progress, notes and warnings to standard error.

use std::io::{self, Write};
use std::sync::LazyLock;
use std::time::Duration;

use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::error::{Error, Result};
use crate::output::text::printable;

/// Lets any thread print a message without garbling the progress bar.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

const MOST_REMARKS: usize = 12;

#[derive(Clone, Copy)]
pub(super) struct Console {
    pub(super) json: bool,
}

impl Console {
    /// Prints a command's result in the form that the user asked for.
    pub(super) fn result<T: Serialize>(
        self,
        json: impl FnOnce() -> T,
        text: impl FnOnce() -> String,
    ) -> Result<()> {
        let text = if self.json {
            serde_json::to_string_pretty(&json()).map_err(Error::new)? + "\n"
        } else {
            text()
        };
        let mut stdout = io::stdout().lock();
        match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
            // A broken pipe is no error: a reader such as `head` has all that it wants.
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::writing("standard output".as_ref(), cause))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn say(prefix: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    // With standard error gone there is nowhere left to complain.
    let _ = BARS.suspend(|| writeln!(io::stderr(), "{prefix}{}", lines.join("\n")));
}

pub(super) fn warn(message: &str) {
    say("warning: ", message);
}

pub(super) fn remarks<'a>(
    notes: impl IntoIterator<Item = &'a String>,
    warnings: impl IntoIterator<Item = &'a String>,
) {
    for (prefix, remarks) in
        [("note: ", Vec::from_iter(notes)), ("warning: ", Vec::from_iter(warnings))]
    {
        remarks.iter().take(MOST_REMARKS).for_each(|remark| say(prefix, remark));
        if remarks.len() > MOST_REMARKS {
            say(prefix, &format!("and {} more", remarks.len() - MOST_REMARKS));
        }
    }
}

/// A bar that shows on a terminal only, and vanishes when it is dropped.
pub(super) fn progress_bar(length: u64, template: &str) -> ProgressBar {
    let style =
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar =
        BARS.add(ProgressBar::new(length).with_style(style).with_finish(ProgressFinish::AndClear));
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
