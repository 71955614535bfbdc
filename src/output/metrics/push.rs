//! The thread that pushes to a gateway. The exporter's own push task would not push at exit.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::gateway::PushError;
use super::{Gateway, Registry};
use crate::interrupt::Interrupt;

const INTERVAL: Duration = Duration::from_secs(1);
/// At exit, how long to wait for the last push before telling the user, and between checks that the
/// gateway is up.
const QUIET_WAIT: Duration = Duration::from_secs(2);

/// How to tell the user something.
#[derive(Clone, Copy)]
pub(crate) struct Messages {
    pub(crate) note: fn(&str),
    pub(crate) warn: fn(&str),
}

/// Pushes every second, and once more when it is dropped.
pub(crate) struct Pusher {
    gateway: Gateway,
    messages: Messages,
    interrupt: Interrupt,
    /// Dropping it tells the thread that the run has ended.
    running: Option<Sender<()>>,
    /// Receives a message once the last push is over, and is closed when the thread ends. The lock
    /// only lets the workers of a comparison share a reference to this.
    last_push: Mutex<Receiver<()>>,
}

impl Pusher {
    pub(crate) fn start(
        gateway: Gateway,
        registry: Arc<Registry>,
        messages: Messages,
        interrupt: Interrupt,
    ) -> Self {
        let ((running, ended), (pushed, last_push)) = (mpsc::channel(), mpsc::channel());
        let own = gateway.clone();
        thread::spawn(move || push_until(&ended, &pushed, &own, &registry, messages.warn));
        Self { gateway, messages, interrupt, running: Some(running), last_push: last_push.into() }
    }
}

/// Each push waits for its answer, so that pushes neither pile up in a slow gateway nor overtake each other.
fn push_until(
    ended: &Receiver<()>,
    pushed: &Sender<()>,
    gateway: &Gateway,
    registry: &Registry,
    warn: fn(&str),
) {
    let (run, address) = (&registry.source.run, &gateway.address);
    let (mut is_last, mut warned, mut tidied) = (false, false, false);
    while !is_last {
        is_last = ended.recv_timeout(INTERVAL) != Err(RecvTimeoutError::Timeout);
        let error = gateway.push(run, registry.render()).err();
        if let Some(error) = &error
            && (is_last || !std::mem::replace(&mut warned, true))
        {
            warn(&describe(error, is_last, address));
        }
        if is_last {
            // Nobody listens if the wait was given up.
            let _ = pushed.send(());
        }
        // A gateway forgets nothing by itself, and one that is too full to answer needs this most.
        if !matches!(error, Some(PushError::NotStored(_)))
            && !std::mem::replace(&mut tidied, true)
            && let Err(cause) = gateway.delete_expired(run)
        {
            warn(&not_deleted(address, &cause));
        }
    }
}

fn describe(error: &PushError, is_last: bool, address: &str) -> String {
    match (error, is_last) {
        (PushError::NotStored(cause), false) => {
            format!("cannot push to {address} ({cause}); the run goes on, and so do the attempts")
        }
        (PushError::Unconfirmed(cause), false) => format!(
            "{address} did not confirm a push ({cause}); the run goes on, and so do the attempts"
        ),
        (PushError::NotStored(cause), true) => format!(
            "the final metrics were not pushed to {address} ({cause}); check the Pushgateway and --push"
        ),
        (PushError::Unconfirmed(cause), true) => format!(
            "{address} did not confirm the final metrics ({cause}), so it may or may not have them; check the Pushgateway"
        ),
    }
}

fn not_deleted(address: &str, cause: &str) -> String {
    format!(
        "cannot delete expired runs from {address} ({cause}); delete them yourself if its scrapes slow down"
    )
}

impl Drop for Pusher {
    /// Waits for a gateway that is only slow, but not for one that hangs.
    fn drop(&mut self) {
        self.running = None;
        let last_push = self.last_push.get_mut().unwrap_or_else(PoisonError::into_inner);
        let (address, was_interrupted) = (&self.gateway.address, self.interrupt.is_set());
        let (mut is_pushed, mut noted, mut reason_to_stop) = (false, false, None);
        let cause = loop {
            let wait = if reason_to_stop.is_some() { Duration::ZERO } else { QUIET_WAIT };
            match (last_push.recv_timeout(wait), reason_to_stop) {
                (Ok(()), _) => (is_pushed, reason_to_stop) = (true, None),
                (Err(RecvTimeoutError::Disconnected), _) => return,
                (Err(RecvTimeoutError::Timeout), Some(cause)) => break cause,
                (Err(RecvTimeoutError::Timeout), None) => {
                    if !std::mem::replace(&mut noted, true) {
                        (self.messages.note)(&format!("waiting for {address}; Ctrl-C gives up"));
                    }
                    if self.interrupt.is_set() && !was_interrupted {
                        reason_to_stop = Some("interrupted");
                    } else if !self.gateway.is_up() {
                        reason_to_stop = Some("it answers nothing");
                    }
                }
            }
        };
        (self.messages.warn)(&match is_pushed {
            true => not_deleted(address, cause),
            false => describe(&PushError::Unconfirmed(cause.into()), true, address),
        });
    }
}
