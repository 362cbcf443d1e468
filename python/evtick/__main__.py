"""The evtick command."""

import signal
import sys

from . import _native


def main() -> int:
    # The command sees to Ctrl-C itself. Python's handler would only note it for later.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["evtick", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
