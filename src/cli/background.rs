//! The tokio thread, which handles signals and serves metrics while the simulation computes.

use std::io;
use std::sync::LazyLock;
use std::time::Duration;

use tokio::runtime::{Builder, Handle};

use crate::error::{Error, Result};
use crate::interrupt::Interrupt;

/// Set by the first Ctrl-C, SIGTERM or SIGHUP.
pub(super) static STOP: LazyLock<Interrupt> = LazyLock::new(Interrupt::default);

/// After a second Ctrl-C the process ends regardless, once external policies have had time to be ended.
const EXIT_GRACE: Duration = Duration::from_secs(3);

/// Whether the process was started with SIGHUP ignored. Linux reports this. Elsewhere it is
/// inferred, since `nohup` never leaves standard error on a terminal.
#[cfg(unix)]
fn is_hang_up_ignored() -> bool {
    let status = std::fs::read("/proc/self/status").unwrap_or_default();
    let status = String::from_utf8_lossy(&status);
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    match mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        // SIGHUP is signal 1, the lowest bit.
        Some(ignored) => ignored & 1 == 1,
        None => !io::IsTerminal::is_terminal(&io::stderr()),
    }
}

#[cfg(unix)]
fn signals() -> io::Result<impl AsyncFnMut()> {
    use tokio::signal::unix::{SignalKind, signal};
    // Slurm and Docker stop a job with SIGTERM.
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    // Listening for a hang-up would undo `nohup`.
    let hears_hang_up = !is_hang_up_ignored();
    let mut hang_up =
        signal(if hears_hang_up { SignalKind::hangup() } else { SignalKind::terminate() })?;
    // The handler outlasts its listener. With it, a write past `ulimit -f` fails as on a full disk,
    // rather than ending the process in the middle of a row.
    drop(signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?);
    Ok(async move || {
        tokio::select! {
            _ = hang_up.recv(), if hears_hang_up => {}
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn signals() -> io::Result<impl AsyncFnMut()> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move || {
        interrupt.recv().await;
    })
}

/// Once this returns, Ctrl-C sets [`STOP`].
pub(super) fn start() -> Result<Handle> {
    let failed =
        |cause: io::Error| Error::new(format!("cannot start the background thread: {cause}"));
    let runtime = Builder::new_current_thread().enable_all().build().map_err(failed)?;
    let handle = runtime.handle().clone();
    let mut next_signal = {
        let _inside = handle.enter();
        signals().map_err(failed)?
    };
    let listen = move || {
        runtime.block_on(async {
            next_signal().await;
            STOP.set();
            next_signal().await;
            tokio::time::sleep(EXIT_GRACE).await;
            std::process::exit(super::INTERRUPTED.into());
        })
    };
    std::thread::Builder::new().spawn(listen).map_err(failed)?;
    Ok(handle)
}

pub(super) fn is_stopped() -> bool {
    STOP.is_set()
}
