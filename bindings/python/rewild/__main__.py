"""The `rewild` command."""

import signal
import sys

from ._engine import run_command


def main() -> None:
    # The command deals with Ctrl-C itself; Python's handler would only note it for later.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    name = "rewild" if sys.argv[0].endswith("__main__.py") else sys.argv[0]
    sys.exit(run_command([name, *sys.argv[1:]]))


if __name__ == "__main__":
    main()
