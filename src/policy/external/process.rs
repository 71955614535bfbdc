//! A child process that can neither stall the simulator nor outlive its run.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::limits;
use crate::policy::settings::Program;

const POLL: Duration = Duration::from_millis(20);
/// The least time that a program gets to exit, and the most that it gets after Ctrl-C.
const GRACE: Duration = Duration::from_secs(2);

pub(super) struct Process {
    child: Child,
    /// Threads do the pipe work, since a write or a read can block for ever.
    input: Option<Sender<Vec<u8>>>,
    output: Receiver<Vec<u8>>,
    timeout: Duration,
    interrupt: Interrupt,
    /// Whether the program has answered every request, and has not yet been waited for.
    responsive: bool,
}

impl Process {
    pub(super) fn start(program: &Program, interrupt: &Interrupt) -> Result<Self> {
        let mut command = Command::new(&program.path);
        command.args(&program.arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        // In its own process group, the program can be killed together with its children.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn().map_err(|cause| {
            Error::input(format!("cannot start `{}`: {cause}; check --external", program.path))
        })?;

        let (input, questions) = mpsc::channel::<Vec<u8>>();
        let (answers, output) = mpsc::sync_channel(1);
        if let Some((mut stdin, stdout)) = child.stdin.take().zip(child.stdout.take()) {
            thread::spawn(move || questions.iter().try_for_each(|lines| stdin.write_all(&lines)));
            thread::spawn(move || {
                let mut stdout = BufReader::new(stdout);
                loop {
                    let mut line = Vec::new();
                    let read = stdout
                        .by_ref()
                        .take(limits::LINE_BYTES as u64)
                        .read_until(b'\n', &mut line);
                    if !matches!(read, Ok(1..)) || answers.send(line).is_err() {
                        break;
                    }
                }
            });
        }
        Ok(Self {
            child,
            input: Some(input),
            output,
            timeout: program.timeout,
            interrupt: interrupt.clone(),
            responsive: true,
        })
    }

    /// Sends `lines` and waits for one line back.
    pub(super) fn ask(&mut self, lines: Vec<u8>) -> Result<Vec<u8>> {
        // A closed pipe shows below, as the end of the output or as silence.
        let _ = self.input.as_ref().map(|input| input.send(lines));
        self.responsive = false;
        let asked = Instant::now();
        loop {
            // Checked before the wait, so that an answer written just before the exit is still
            // read.
            let exited = asked.elapsed() >= POLL && matches!(self.child.try_wait(), Ok(Some(_)));
            match self.output.recv_timeout(POLL) {
                Ok(line) => {
                    self.responsive = true;
                    return Ok(line);
                }
                Err(_) if self.interrupt.is_set() => return Err(Error::interrupted()),
                Err(RecvTimeoutError::Timeout) if !exited && asked.elapsed() < self.timeout => {}
                Err(RecvTimeoutError::Timeout) if !exited => {
                    return Err(Error::new(format!(
                        "the program gave no answer within {} s; flush its output after each \
                         line, or raise --external-timeout",
                        self.timeout.as_secs_f64()
                    )));
                }
                Err(_) => {
                    let how = self
                        .wait(GRACE)
                        .map_or("it closed its output".into(), |status| status.to_string());
                    return Err(Error::new(format!(
                        "the program ended without an answer ({how}); it must answer every request"
                    )));
                }
            }
        }
    }

    /// Closes the program's input and waits for it to exit.
    pub(super) fn finish(&mut self) -> Result<()> {
        self.input = None;
        if !std::mem::take(&mut self.responsive) {
            return Ok(());
        }
        match self.wait(self.timeout) {
            Some(status) if status.success() => Ok(()),
            Some(status) => Err(Error::new(format!(
                "the program failed after its last answer ({status}); see what it wrote to standard error"
            ))),
            None if self.interrupt.is_set() => Err(Error::new(
                "the program was ended by the interrupt, and may not have saved its work",
            )),
            None => Err(Error::new(format!(
                "the program had not exited {} s after its input ended, so it was ended and may not have \
                 saved its work; raise --external-timeout",
                self.timeout.max(GRACE).as_secs_f64()
            ))),
        }
    }

    /// The exit status, if the program exits within `limit`.
    fn wait(&mut self, limit: Duration) -> Option<ExitStatus> {
        let since = Instant::now();
        while since.elapsed() < GRACE || (since.elapsed() < limit && !self.interrupt.is_set()) {
            if let Some(status) = self.child.try_wait().ok()? {
                return Some(status);
            }
            // Unread output would fill the pipe, and keep it from exiting.
            if self.output.recv_timeout(Duration::from_millis(2))
                == Err(RecvTimeoutError::Disconnected)
            {
                thread::sleep(Duration::from_millis(2));
            }
        }
        None
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.input = None;
        if self.responsive {
            self.wait(GRACE);
        }
        // Each of these fails only if there is nothing left to end.
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(&self.child),
            rustix::process::Signal::KILL,
        );
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
