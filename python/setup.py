"""Builds the Go command into the wheel. The rest is in pyproject.toml."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent


class BuildWithCommand(build_py):
    """Copies the modules, and puts the command beside them."""

    def run(self) -> None:
        super().run()
        go = shutil.which("go")
        if go is None:
            raise SystemExit("building robustport needs Go on the PATH; see https://go.dev/dl")
        if not (REPOSITORY / "go.mod").exists():
            raise SystemExit("building robustport needs the whole repository, and not its python folder alone")
        modules = HERE if self.editable_mode else Path(self.build_lib).resolve()
        folder = modules / "robustport" / "bin"
        # Given a folder, Go names the file itself, with .exe on Windows.
        build = [go, "build", "-o", f"{folder}{os.sep}", "./cmd/robustport"]
        subprocess.run(build, cwd=REPOSITORY, env={**os.environ, "CGO_ENABLED": "0"}, check=True)


class PlatformDistribution(Distribution):
    """Marks the wheel as one for this platform, since it holds a program."""

    def has_ext_modules(self) -> bool:
        return True


setup(cmdclass={"build_py": BuildWithCommand}, distclass=PlatformDistribution)
