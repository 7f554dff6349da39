"""Set up capviewer's own environment in .venv, and run it. Needs only Python.

python3 packaging/run.py [ARGUMENTS]    capviewer, as in: --demo
python3 packaging/run.py install EXTRA  add an extra: staging, recordings, or both
python3 packaging/run.py test           the tests, with no screen
python3 packaging/run.py lint           ruff, mypy and import-linter
python3 packaging/run.py wheels         check that no system needs a compiler
python3 packaging/run.py benchmark      speed and memory
python3 packaging/run.py bundle         the desktop bundle, into dist/
"""

from __future__ import annotations

import hashlib
import os
import re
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
    "wheels": [[PYTHON, str(ROOT / "packaging" / "wheels.py")]],
    "benchmark": [[PYTHON, "-m", "tests.benchmarks"]],
    "bundle": [[PYTHON, str(ROOT / "packaging" / "bundle.py")]],
}
EXTRAS = ("staging", "recordings")
# The first that pip's output matches is the cause. After a failure of the network pip also says
# that it found no version, and it may mention a retry before it fails for another reason.
CAUSES = {
    "disk_full": (r"No space left|Errno 28|not enough space|quota exceeded", "The disk is full."),
    "path_too_long": (
        r"Long Path|WinError 206|name too long",
        "A path is too long. Move capviewer's folder nearer to the top of the drive, or set "
        "CAPVIEWER_VENV to a short path.",
    ),
    "in_use": (
        r"WinError 32|used by another process",
        "A file is in use. Close every capviewer window, and try again.",
    ),
    "read_only": (
        r"Permission denied|Access is denied|WinError 5\b|Read-only file system",
        "You may not write to the environment's folder. Set CAPVIEWER_VENV to a folder of yours.",
    ),
    "compiler": (
        r"Visual C\+\+|Failed (to build|building)|command '\S+' failed|Unknown compiler|Python\.h",
        "A package has no ready-made version for this Python and system, and could not be "
        "compiled. Use a 64-bit Python from 3.11 to 3.14.",
    ),
    "certificate": (
        r"CERTIFICATE_VERIFY_FAILED|SSLError|SSLCertVerification",
        "The certificate of the package index was not accepted. If your network inspects "
        "connections, ask its administrator for its certificate file, and set PIP_CERT to it.",
    ),
    "network": (
        r"ProxyError|ConnectionError|ConnectTimeout|timed out|name resolution|Connection (reset|b)",
        "The package index could not be reached. The installation needs a network, once; behind "
        "a proxy, set HTTPS_PROXY.",
    ),
    "no_version": (
        r"No matching distribution|ResolutionImpossible|requires a different Python",
        "The package index has no version of a package for this Python and system. Use a 64-bit "
        "Python from 3.11 to 3.14.",
    ),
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
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    done = subprocess.run(
        [*pip, "--prefer-binary", "--editable", f".[{extra}]" if extra else "."],
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )
    if done.returncode:
        print(done.stdout, file=sys.stderr)
        sys.exit(f"The installation failed. {cause_of(done.stdout)}")
    # pip compiles every package but an editable one. If this fails, Python does it at each start.
    subprocess.call([PYTHON, "-m", "compileall", "-qq", "-j0", str(ROOT / "capviewer")])
    stamp.write_text(wanted)


def cause_of(output: str) -> str:
    found = (
        cause for pattern, cause in CAUSES.values() if re.search(pattern, output, re.IGNORECASE)
    )
    return next(found, "The cause is in pip's message above.")


def install_extras(extras: list[str]) -> int:
    if not extras or not set(extras) <= set(EXTRAS):
        sys.exit(f"Name what to install: {', '.join(EXTRAS)}, or both")
    for extra in extras:
        install(extra)
    print(f"Installed {' and '.join(extras)} in {ENVIRONMENT}")
    return 0


def require_system_libraries(window: bool) -> None:
    checks = runpy.run_path(str(ROOT / "capviewer" / "common" / "system_libraries.py"))
    missing = checks["advice"](window)
    if missing:
        sys.exit(missing)


def run_task(name: str, arguments: list[str]) -> int:
    if name not in ("lint", "wheels"):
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
    if arguments[:1] == ["install"]:
        return install_extras(arguments[1:])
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
