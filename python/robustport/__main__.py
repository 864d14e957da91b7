"""Runs the robustport command that came with the package."""

import os
import subprocess
import sys

from ._child import COMMAND


def main() -> None:
    arguments = [str(COMMAND), *sys.argv[1:]]
    if os.name == "posix":
        # Becoming the command lets signals reach it.
        os.execv(COMMAND, arguments)
    sys.exit(subprocess.call(arguments))


if __name__ == "__main__":
    main()
