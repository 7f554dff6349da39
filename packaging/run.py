"""Set up capviewer's own environment in .venv, and run it. Needs only Python.

python3 packaging/run.py [ARGUMENTS]    capviewer, as in: --demo
python3 packaging/run.py test           the tests, with no screen
python3 packaging/run.py lint           ruff, mypy and import-linter
python3 packaging/run.py benchmark      speed and memory
python3 packaging/run.py bundle         the desktop bundle, into dist/
"""

from __future__ import annotations

import hashlib
import os
import runpy
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = Path(os.environ.get("CAPVIEWER_VENV") or ROOT / ".venv").absolute()
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / ("python.exe" if os.name == "nt" else "python"))
OLDEST_PYTHON = (3, 11)
TASKS = {
    "test": [[PYTHON, "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"]],
    "lint": [
        [PYTHON, "-m", "ruff", "check", "."],
        [PYTHON, "-m", "ruff", "format", "--check", "."],
        [PYTHON, "-m", "mypy"],
        [str(PROGRAMS / "lint-imports")],
    ],
    "benchmark": [[PYTHON, "-m", "tests.benchmarks"]],
    "bundle": [[PYTHON, str(ROOT / "packaging" / "bundle.py")]],
}


def create_environment() -> None:
    if Path(PYTHON).exists() and subprocess.call([PYTHON, "-c", "import pip"]) == 0:
        return
    print(f"Creating {ENVIRONMENT}", file=sys.stderr)
    is_ours = (ENVIRONMENT / "pyvenv.cfg").exists()  # only then may it be emptied
    if subprocess.call([sys.executable, "-m", "venv", *["--clear"] * is_ours, str(ENVIRONMENT)]):
        sys.exit(
            "Python could not create an environment. "
            "On Debian or Ubuntu: sudo apt-get install python3-venv"
        )


def install(extra: str) -> None:
    """Install capviewer with an extra, unless that was done for this pyproject.toml and folder."""
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    create_environment()
    print("Installing what capviewer needs; this takes a minute or two, once", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*pip, f".[{extra}]" if extra else "."], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above. It needs a network, once.")
    stamp.write_text(wanted)


def require_system_libraries(window: bool) -> None:
    checks = runpy.run_path(str(ROOT / "capviewer" / "common" / "system_libraries.py"))
    missing = checks["advice"](window)
    if missing:
        sys.exit(missing)


def run_task(name: str, arguments: list[str]) -> int:
    if name != "lint":
        require_system_libraries(window=False)
    install(name)
    for command in TASKS[name]:
        code = subprocess.call([*command, *arguments], cwd=ROOT)
        if code:
            return code
    return 0


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"capviewer needs Python 3.11 or later; this is {sys.version.split()[0]}")
    if arguments and arguments[0] in TASKS:
        return run_task(arguments[0], arguments[1:])
    if not arguments or {"--demo", "--teach"} & set(arguments):
        require_system_libraries(window=True)  # now, rather than after the long installation
    install("")
    command = [PYTHON, "-m", "capviewer", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)  # so that signals reach capviewer itself
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
