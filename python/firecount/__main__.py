"""The `firecount` command, which the package holds as a program of its own."""

import os
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).with_name("firecount")
    os.execv(program, [str(program), *sys.argv[1:]])


if __name__ == "__main__":
    main()
