import os
import shutil
from pathlib import Path

# Set before numpy is imported: each worker has one core, and more threads only fight over it.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MKL_NUM_THREADS", "1")
os.environ.setdefault("VECLIB_MAXIMUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import modelspec
from modelspec.cli import main
from tests.support import ROOT, SPECS

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=5000
)
settings.load_profile("quick")

MOST_WORKERS = 4  # each collects every test, and may start a browser or LibreOffice
LEFT_OUT = pytest.StashKey[int]()


def pytest_addoption(parser):
    parser.addoption("--full", action="store_true", help="run the tests marked `slow` too")


def _named(config):
    """The files and folders on the command line, or `tests` if there are none."""
    return {
        (config.invocation_params.dir / arg.partition("::")[0]).resolve() for arg in config.args
    }


def pytest_xdist_auto_num_workers(config):
    """No workers for a few tests, or while tests print or rewrite files. `-n` overrides this."""
    few = config.option.keyword or not any(path.is_dir() for path in _named(config))
    if few or config.option.capture == "no" or os.environ.get("UPDATE"):
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores, MOST_WORKERS) if cores and cores > 1 else 0


@pytest.hookimpl(trylast=True)  # after -k and -m, so as to count only what was asked for
def pytest_collection_modifyitems(config, items):
    """Leaves out the slow tests, but for those of a file that the command line names."""
    if config.option.full:
        return
    whole = _named(config)
    if os.environ.get("UPDATE"):  # or the manual's slow pages would keep their old output
        whole.add((ROOT / "tests" / "test_docs.py").resolve())
    kept, left_out = [], []
    for item in items:
        slow = item.get_closest_marker("slow") and item.path.resolve() not in whole
        (left_out if slow else kept).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left_out)
    config.stash[LEFT_OUT] = len(left_out)
    if hasattr(config, "workeroutput"):
        config.workeroutput["left_out"] = len(left_out)


def pytest_testnodedown(node):
    """Only workers collect tests, so the count comes from them. One that crashed has none."""
    if count := getattr(node, "workeroutput", {}).get("left_out"):
        node.config.stash[LEFT_OUT] = count


def pytest_terminal_summary(terminalreporter, config):
    if count := config.stash.get(LEFT_OUT, 0):
        terminalreporter.write_line(
            f"Slow tests left out: {count}. To run them, add --full or name their file."
        )


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def model():
    """Loads a spec from its text. Each keyword is a file beside it: `t=...` makes `t.csv`."""

    def load(text, **tables):
        for name, content in tables.items():
            Path(f"{name}.csv").write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        Path("m.mspec").write_bytes(text if isinstance(text, bytes) else text.encode())
        return modelspec.load("m.mspec")

    return load


@pytest.fixture
def value(model):
    """The elements of one formula, after some declarations."""

    def evaluate(formula, declarations="", **tables):
        loaded = model(f"{declarations}\nindicator it = {formula}", **tables)
        return loaded.evaluate()["it"].values.tolist()

    return evaluate


@pytest.fixture
def variant(model):
    """A bundled spec, with some of its text replaced."""

    def load(name, edits=()):
        text = (SPECS / f"{name}.mspec").read_text(encoding="utf-8")
        for old, new in dict(edits).items():
            assert old in text
            text = text.replace(old, new)
        shutil.copytree(SPECS / "data", "data", dirs_exist_ok=True)
        return model(text)

    return load


@pytest.fixture
def cli():
    def run(*arguments):
        return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)

    return run
