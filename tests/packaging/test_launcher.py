import ast
import fnmatch
import re
import runpy
import sys
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from capviewer.common import system_libraries
from capviewer.common.extras import how_to_install
from capviewer.common.folders import shipped
from capviewer.gui.teach.teaching_commands import CASE_SUFFIX
from capviewer.night.find.locations import beside

ROOT = shipped()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.mark.parametrize("file", ["packaging/run.py", "capviewer/common/system_libraries.py"])
def test_the_launcher_needs_the_standard_library_only(file):
    nodes = list(ast.walk(ast.parse((ROOT / file).read_text(encoding="utf-8"))))
    names = [n.module for n in nodes if isinstance(n, ast.ImportFrom)]
    names += [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has them")
def test_a_missing_library_is_named_with_the_line_that_installs_it(monkeypatch):
    monkeypatch.setattr(
        system_libraries, "_loads", lambda name: name not in ("libEGL.so.1", "libxcb-cursor.so.0")
    )
    monkeypatch.setattr("shutil.which", lambda name: name == "dnf")
    monkeypatch.delenv("QT_QPA_PLATFORM")
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    advice = system_libraries.advice()
    assert "libEGL.so.1" in advice and "xcb" not in advice
    assert advice.endswith(" sudo dnf install mesa-libEGL")
    assert system_libraries.advice(window=True).endswith("mesa-libEGL xcb-util-cursor")


@pytest.fixture
def launcher(monkeypatch, tmp_path):
    """With an environment that exists. `pip` holds pip's commands, and what it will answer."""
    monkeypatch.setenv("CAPVIEWER_VENV", str(tmp_path))
    found = SimpleNamespace(**runpy.run_path(str(ROOT / "packaging" / "run.py")))
    found.PROGRAMS.mkdir()
    found.Path(found.PYTHON).touch()
    found.pip = pip = SimpleNamespace(commands=[], returncode=0, stdout="")
    monkeypatch.setattr("subprocess.call", lambda command, **_: 0)
    monkeypatch.setattr("subprocess.run", lambda command, **_: pip.commands.append(command) or pip)
    return found


def test_the_launcher_installs_once_and_again_for_another_extra(launcher):
    for extra in ("", "", "test"):
        launcher.install(extra)
    assert [command[-1] for command in launcher.pip.commands] == [".", ".[test]"]


def test_it_compiles_capviewer_and_is_installed_even_if_that_fails(launcher, monkeypatch):
    called = []
    monkeypatch.setattr("subprocess.call", lambda words: called.append(words) or "-m" in words)
    for _ in range(2):
        launcher.install("")
    assert [words[-1] for words in called if "compileall" in words] == [str(ROOT / "capviewer")]
    assert len(launcher.pip.commands) == 1


@pytest.mark.parametrize("extra", ["staging", "recordings"])
def test_the_line_in_the_message_installs_the_extra(launcher, extra):
    words = re.search(r"run\.py (\w+ \w+)", how_to_install(extra))[1].split()
    assert launcher.main(words) == 0
    assert launcher.pip.commands[0][-1] == f".[{extra}]"
    assert extra in PROJECT["optional-dependencies"]


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        (
            "Retrying after ReadTimeoutError: timed out\nerror: Microsoft Visual C++ 14.0",
            "compiler",
        ),
        ("NewConnectionError('Failed')\nERROR: No matching distribution found", "network"),
        ("SSLError(CERTIFICATE_VERIFY_FAILED)\nERROR: No matching distribution", "certificate"),
        ("ERROR: No matching distribution found for PySide6-Essentials", "no_version"),
        ("OSError: [Errno 28] No space left on device", "disk_full"),
        ("OSError: [WinError 5] Access is denied", "read_only"),
        ("HINT: this system does not have Windows Long Path support enabled", "path_too_long"),
        ("something new", None),
    ],
)
def test_a_failed_installation_names_its_cause_and_is_tried_again(launcher, output, cause):
    launcher.pip.returncode, launcher.pip.stdout = 1, output
    for _ in range(2):
        with pytest.raises(SystemExit) as ended:
            launcher.install("")
        named = [code for code, (_, said) in launcher.CAUSES.items() if said in str(ended.value)]
        assert named == ([cause] if cause else [])


@pytest.mark.parametrize("machine", ["AMD64", "x86_64", "arm64", "aarch64"])
@pytest.mark.parametrize("python", ["3.11", "3.12", "3.13", "3.14", "3.15"])
def test_every_system_gets_exactly_one_edf_writer_and_no_extra(python, machine):
    system = {"python_version": python, "platform_machine": machine}
    needs = map(Requirement, PROJECT["dependencies"])
    names = {need.name for need in needs if not need.marker or need.marker.evaluate(system)}
    has_wheel = python < ("3.14" if machine == "aarch64" else "3.13")
    expected = {"pyedflib" if has_wheel else "edfio"}
    assert names & {"pyedflib", "edfio", "mne", "yasa"} == expected


def test_the_installer_offers_our_files_by_their_real_names_and_takes_over_only_cases():
    recipe = (ROOT / "packaging" / "windows" / "capviewer.iss").read_text()
    taken = re.findall(r'Subkey: "Software\\Classes\\(\.[^"]*)"', recipe)
    offered = re.findall(r'SystemFileAssociations\\(\.\w+)\\shell\\capviewer\\command"', recipe)
    assert taken == [CASE_SUFFIX]
    assert offered == [".edf", ".bdf", beside(ROOT / "night.edf").suffix]
    pattern = re.search(r'System\.FileName:""(.+?)""', recipe)[1]
    names = [beside(ROOT / "night.edf", scorer).name for scorer in ("", "second")]
    assert fnmatch.filter([*names, "package.json"], pattern) == names
