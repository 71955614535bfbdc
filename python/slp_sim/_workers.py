"""Sharing a comparison's runs among processes, since Python policies cannot share threads.

Workers are spawned, since forking is unsafe with libraries such as torch. They do not import the
caller's script, which therefore needs no `__main__` guard. They communicate through files in a
scratch folder, and store their runs in the comparison's folder.

loky would do this in less code, but its workers outlive a caller that is killed, and cannot be
started from a worker of `multiprocessing.Pool`.
"""

import contextlib
import dataclasses
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path

import cloudpickle  # type: ignore[import-untyped]

from ._pickling import PickledPolicy
from ._study import Study

# `-c` puts the working folder on the path, where it could hide a module of the caller's.
_START = """import sys
sys.path[:] = filter(None, sys.path)
from slp_sim._workers import work
sys.exit(work(*sys.argv[1:]))"""
_CANNOT_LOAD = 3
_THREAD_LIMITS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]


class CannotSend(Exception):
    """A policy cannot be sent to another process."""


class WorkerTraceback(Exception):
    """Carries the traceback of an exception that another process raised."""


def _pickled(study: Study) -> bytes:
    policies = []
    for entry in study.entries:
        try:
            policies.append(PickledPolicy.of(entry.adapter()))
        except Exception as error:
            raise CannotSend(f"`{entry.label}` cannot be pickled ({error})") from error
    entries = [
        dataclasses.replace(entry, adapter=policy.load)
        for entry, policy in zip(study.entries, policies, strict=True)
    ]
    return pickle.dumps((dataclasses.replace(study, entries=entries), policies))


def _failure(worker: "subprocess.Popen[bytes]", report: Path) -> BaseException:
    if not report.exists():
        return RuntimeError(
            f"a worker ended with status {worker.returncode} before its runs were done; "
            "see whether a policy exits, crashes or runs out of memory with `jobs=1`"
        )
    pickled, message, text = pickle.loads(report.read_bytes())
    if worker.returncode == _CANNOT_LOAD:
        return CannotSend(f"another process cannot load a policy ({message})")
    try:
        error: BaseException = pickle.loads(pickled)
    except Exception:
        error = RuntimeError(message)
    if isinstance(error, SystemExit):  # Raised here, it would end the caller silently.
        error = RuntimeError(f"a policy ended its worker with `sys.exit({error.code!r})`")
    error.__cause__ = WorkerTraceback(f"\n{text}")
    return error


def run_in_workers(study: Study, jobs: int, progress: Callable[[int], object]) -> None:
    """Has `jobs` processes do the missing runs, and tells `progress` how many they have done."""
    environment = dict.fromkeys(_THREAD_LIMITS, "1") | dict(os.environ)
    environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(path) for path in sys.path)
    with tempfile.TemporaryDirectory(prefix="slp-sim-") as scratch:
        folder, workers, told = Path(scratch), [], 0
        (folder / "study").write_bytes(_pickled(study))
        (folder / "arguments").write_bytes(pickle.dumps(sys.argv))
        (folder / "done").touch()
        try:
            for number in range(jobs):
                command = [sys.executable, "-c", _START, scratch, str(number), str(os.getpid())]
                workers.append(subprocess.Popen(command, stdin=subprocess.DEVNULL, env=environment))
            while True:
                ended = [n for n, worker in enumerate(workers) if worker.poll() is not None]
                for number in ended:
                    # A status of 0 proves nothing, since a policy may exit with it.
                    if not (folder / f"{number}.finished").exists():
                        raise _failure(workers[number], folder / f"{number}.failure")
                for done in range(told + 1, (folder / "done").stat().st_size + 1):
                    progress(told := done)
                if len(ended) == jobs:
                    return
                time.sleep(0.02)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def _exit_with_parent(caller: int) -> None:
    """Ends this worker when the caller's process ends.

    Waiting for standard input to close is simpler, but can hang the import of a DLL on Windows.
    """
    if sys.platform == "win32":
        import _winapi

        with contextlib.suppress(OSError):  # The caller has already ended.
            process = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, caller)
            _winapi.WaitForSingleObject(process, _winapi.INFINITE)
    else:
        while os.getppid() == caller:
            time.sleep(0.2)
    os._exit(1)


def work(scratch: str, name: str, caller: str) -> int:
    """A worker's entry point. Returns its exit status."""
    folder, status = Path(scratch), _CANNOT_LOAD
    threading.Thread(target=_exit_with_parent, args=[int(caller)], daemon=True).start()
    # Loading the study imports the user's modules, which may read these.
    sys.argv[:] = pickle.loads((folder / "arguments").read_bytes())

    def claim(number: int) -> bool:
        try:
            (folder / f"{number}.claim").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def count(done: int, total: int) -> None:
        with (folder / "done").open("ab") as tally:
            tally.write(b".")

    try:
        study, policies = pickle.loads((folder / "study").read_bytes())
        for policy in policies:
            policy.check()
        status = 1
        study.execute(claim=claim, progress=count)
    except BaseException as error:
        try:
            pickled = cloudpickle.dumps(error)
        except Exception:
            pickled = b""
        report = folder / f"{name}.part"
        message = f"{type(error).__name__}: {error}"
        report.write_bytes(pickle.dumps((pickled, message, traceback.format_exc())))
        report.replace(report.with_suffix(".failure"))
        return status
    (folder / f"{name}.finished").touch()
    return 0
