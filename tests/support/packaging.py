"""Installing soilbench with no network: its dependencies are borrowed from this environment."""

import shutil
import subprocess
import sys
import sysconfig
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", "--no-cache-dir"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation"]


def run(*command, status=0, **options):
    """Gives all that it printed."""
    if not shutil.which(command[0]):
        pytest.skip(f"needs {command[0]}")
    done = subprocess.run(command, capture_output=True, text=True, timeout=170, **options)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def wheel_in(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    (wheel,) = folder.glob("*.whl")
    return wheel


def borrowed_packages(folder):
    """Links to all that is installed here, except soilbench and what leads to its checkout."""
    folder.mkdir()
    for path in Path(sysconfig.get_path("purelib")).iterdir():
        if "soilbench" not in path.name and path.name not in PACKAGES and path.suffix != ".pth":
            (folder / path.name).symlink_to(path)
    return folder
