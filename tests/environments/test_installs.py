"""Install evoscope as its users do, and do the main job outside the checkout with no Node. `make installs` runs it."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.gestures import brush

ROOT = Path(__file__).parents[2]
UV = shutil.which("uv", path=Path(sys.executable).parent)
REQUIRED = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
COLAB = {"ipywidgets": "7.7.1", "ipykernel": "6.17.1", "jupyter-client": "7.4.9", "traitlets": "5.7.1"}

pytestmark = pytest.mark.timeout(1200)


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-6000:]
    return done.stdout


def pinned(versions):
    return [f"{name}=={version}" for name, version in versions.items()]


class Environment:
    """A new virtual environment, and an empty folder to work in."""

    def __init__(self, folder, python=sys.executable):
        self.folder, self.bin = folder / "work", folder / "venv" / "bin"
        self.folder.mkdir()
        run(UV, "venv", "--python", python, self.bin.parent)
        # Installing needs no program but git and those that its scripts call, and only for a git URL.
        for program in ("git", "basename", "sed", "uname"):
            (self.bin / program).symlink_to(shutil.which(program))
        kept = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "JUPYTER"))}
        self.variables = {**kept, "PATH": str(self.bin), "JUPYTER_DATA_DIR": str(folder / "jupyter")}
        assert not shutil.which("node", path=self.variables["PATH"])

    def install(self, *arguments):
        run(UV, "pip", "install", "--python", self.bin / "python", *arguments, cwd=self.folder, env=self.variables)

    def versions(self):
        listed = json.loads(run(UV, "pip", "list", "--format=json", "--python", self.bin / "python"))
        return {package["name"]: package["version"] for package in listed}

    def do_the_main_job(self, tab):
        """Read a table, explore, select and save in a kernel; then use the saved page, and `evoscope show`."""
        script = shutil.copy(Path(__file__).with_name("main_job.py"), self.folder)
        print(run(self.bin / "python", script, cwd=self.folder, env=self.variables))
        tab.page.goto((self.folder / "board.html").as_uri())
        expect(tab.page.locator(".es-parallel-brush")).to_have_count(1)
        command = [self.bin / "evoscope", "show", "runs.csv", "--min", "cost", "--no-browser", "--port=0"]
        with subprocess.Popen(command, cwd=self.folder, env=self.variables, stdout=subprocess.PIPE, text=True) as shown:
            try:
                tab.page.goto(shown.stdout.readline().split()[1])
                tab.page.locator(".es-parallel-axis").first.wait_for()
                brush(tab, "cost", 0.1, 0.6)
                expect(tab.page.locator(".es-dashboard-count")).to_contain_text("selected")
                with tab.page.expect_download():
                    tab.page.get_by_role("button", name="Export").click()
                    tab.page.get_by_role("button", name="Save choices").click()
                tab.page.goto("about:blank")
            finally:
                shown.terminate()
        if self.versions()["ipywidgets"].startswith("7."):
            # It installs the front end of ipywidgets 8, which complains of the layout of any widget at all.
            tab.errors[:] = [error for error in tab.errors if "@jupyter-widgets/base" not in error]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(UV, "build", "--wheel", "--out-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


def test_over_colab_s_versions_nothing_is_replaced(wheel, tab, tmp_path):
    environment = Environment(tmp_path)
    environment.install(*pinned(COLAB))
    before = environment.versions()
    environment.install(wheel)
    assert before.items() <= environment.versions().items()
    environment.do_the_main_job(tab)


def test_every_declared_floor(wheel, tab, tmp_path):
    floors = dict(re.match(r"([\w-]+)>=([\d.]+)", requirement).groups() for requirement in REQUIRED)
    environment = Environment(tmp_path)
    # wntr asks for a newer NumPy than evoscope does. Its EPANET library, which is all that is needed, asks for none.
    (tmp_path / "overrides.txt").write_text(f"numpy=={floors['numpy']}")
    environment.install(wheel, *pinned(floors), "--override", tmp_path / "overrides.txt")
    environment.do_the_main_job(tab)


def newest_python():
    pyenv = Path(os.environ.get("PYENV_ROOT", "~/.pyenv")).expanduser()
    folders = [ROOT / "build/newest/bin", *os.get_exec_path(), *pyenv.glob("versions/*/bin")]
    found = [path for folder in folders for path in Path(folder).glob("python3.[1-9][0-9]")]
    for path in sorted(found, key=lambda path: path.name, reverse=True):
        if subprocess.run([path, "-c", ""], capture_output=True).returncode == 0:
            return path if int(path.suffix[1:]) > sys.version_info.minor else None
    return None


def test_the_newest_python_on_this_machine(wheel, tab, tmp_path):
    if (python := newest_python()) is None:
        pytest.skip(f"NOT TESTED: there is no Python newer than {sys.version.split()[0]}")
    environment = Environment(tmp_path, python)
    environment.install(wheel)
    environment.do_the_main_job(tab)


def test_a_git_url(tab, tmp_path):
    environment = Environment(tmp_path)
    environment.install(f"git+{ROOT.as_uri()}@{run('git', 'rev-parse', 'HEAD', cwd=ROOT).strip()}")
    environment.do_the_main_job(tab)


@pytest.mark.parametrize(
    ("platform", "python", "has_wntr"),
    [
        ("x86_64-manylinux_2_28", "3.13", True),
        ("x86_64-pc-windows-msvc", "3.13", True),
        ("aarch64-apple-darwin", "3.13", True),
        ("aarch64-manylinux_2_28", "3.13", False),
        ("x86_64-manylinux_2_28", "3.14", False),
    ],
)
def test_other_platforms_have_a_wheel_of_everything_required(platform, python, has_wntr):
    target = ["--python-platform", platform, "--python-version", python, "--only-binary", ":all:"]
    variables = {**os.environ, "MACOSX_DEPLOYMENT_TARGET": "14.0", "UV_PYTHON_DOWNLOADS": "never"}
    resolved = run(UV, "pip", "compile", "-", *target, "--no-annotate", input="\n".join(REQUIRED), env=variables)
    assert ("\nwntr==" in resolved) == has_wntr
