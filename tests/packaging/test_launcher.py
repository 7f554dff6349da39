import ast
import runpy
import sys

import pytest

from capviewer.common import system_libraries
from capviewer.common.folders import shipped

ROOT = shipped()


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
    assert (
        system_libraries.advice()
        == "Qt needs libEGL.so.1; install with: sudo dnf install mesa-libEGL"
    )
    assert system_libraries.advice(window=True).endswith("mesa-libEGL xcb-util-cursor")


def test_the_launcher_installs_once_and_again_for_another_extra(monkeypatch, tmp_path):
    monkeypatch.setenv("CAPVIEWER_VENV", str(tmp_path))
    launcher, commands = runpy.run_path(str(ROOT / "packaging" / "run.py")), []
    launcher["PROGRAMS"].mkdir()
    launcher["Path"](launcher["PYTHON"]).touch()
    monkeypatch.setattr("subprocess.call", lambda command, **_: commands.append(command) or 0)
    for extra in ("", "", "test"):
        launcher["install"](extra)
    assert [command[-1] for command in commands if "install" in command] == [".", ".[test]"]
