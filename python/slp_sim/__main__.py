"""The `slp-sim` command."""

import signal
import sys

from ._native import command_line


def main() -> int:
    # The command handles Ctrl-C itself, and Python must not raise it a second time.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command_line(["slp-sim", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
