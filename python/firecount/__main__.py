"""The `firecount` command, which the package holds as a program of its own."""

import os
import signal
import subprocess
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).with_name("firecount")
    if sys.platform == "win32":
        # Windows cannot replace a process. Ctrl-C reaches both, and it is for the program to end.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call([program.with_suffix(".exe"), *sys.argv[1:]]))
    os.execv(program, [str(program), *sys.argv[1:]])


if __name__ == "__main__":
    main()
