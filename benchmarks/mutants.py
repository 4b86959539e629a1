"""How many small faults the tests catch: `make mutants SIZE=60 SEED=1 PACKAGES="solvency assets"`.

Cosmic Ray makes the mutants, and each is tried in a copy of the project under build/mutants. Its own runner would start
the whole suite for every one. Here a first run records the lines that each test executes, and a mutant then meets only
the tests that reach it, quickest first, in a fork of a process that has already imported the libraries. The stages of
that first run are reused, but for those whose code the mutant changes, as their fingerprints then differ.
"""

import argparse
import ast
import gc
import hashlib
import importlib.util
import os
import pickle
import random
import shutil
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import coverage
import pytest
from cosmic_ray.ast import ast_nodes, get_ast
from cosmic_ray.mutating import mutate_code
from cosmic_ray.plugins import get_operator

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / "build" / "mutants"
COPY = WORK / "project"
SUBJECTS = COPY / "orsaflow" / "subjects"
SCRATCH = WORK / "scratch"  # pytest's temporary folder
SAMPLE = WORK / "sample"  # the sample insurer's files, as the first run wrote them
STAGES = WORK / "stages"  # every stage that the first run computed
LOG = WORK / "pytest.log"
QUICK = 0.2  # seconds: too few for a test to run a stage

_POSITION_TESTS = ["tests/subjects/solvency", "tests/subjects/outlook", "tests/subjects/assets"]
TESTS = {
    "valuation": ["tests/subjects/valuation"],
    "solvency": _POSITION_TESTS,
    "outlook": _POSITION_TESTS,
    "assets": _POSITION_TESTS,
}
COMMON_TESTS = ["tests/subjects/test_worked_insurer.py", "tests/subjects/test_docstring_examples.py"]
LIBRARIES = (
    "pandas",
    "scipy.stats",
    "scipy.optimize",
    "statsmodels.api",
    "great_expectations",
    "hypothesis.strategies",
)

# The slips that a person might make. The other operators, such as + to <<, mostly raise an error at once and would
# flatter the score; < to <= seldom changes a result in floating point.
_ARITHMETIC = ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "FloorDiv_Mul", "Pow_Mul", "BitAnd_BitOr")
_COMPARISONS = ("Eq_NotEq", "NotEq_Eq", "Lt_GtE", "LtE_Gt", "Gt_LtE", "GtE_Lt", "Is_IsNot", "IsNot_Is")
OPERATORS = (
    *(f"ReplaceBinaryOperator_{change}" for change in _ARITHMETIC),
    *(f"ReplaceComparisonOperator_{change}" for change in _COMPARISONS),
    *(f"ReplaceUnaryOperator_Delete_{sign}" for sign in ("USub", "Invert", "Not")),
    "AddNot",
    "NumberReplacer",
    "ReplaceAndWithOr",
    "ReplaceOrWithAnd",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "ZeroIterationForLoop",
)

Line = tuple[str, int]
"""A file's path under SUBJECTS, and a line's number."""


class Mutant(NamedTuple):
    """One occurrence of one of Cosmic Ray's operators in a file under SUBJECTS."""

    file: str
    line: int
    operator: str
    occurrence: int

    @property
    def package(self) -> str:
        """The subject that it is in."""
        return Path(self.file).parts[0]

    def source(self) -> str:
        """The text of the file with the fault in it."""
        operator = get_operator(f"core/{self.operator}")()
        return mutate_code((SUBJECTS / self.file).read_text("utf-8"), operator, self.occurrence)

    def described(self) -> str:
        """Its place, and its line before and after."""
        before = (SUBJECTS / self.file).read_text("utf-8").splitlines()[self.line - 1]
        after = self.source().splitlines()[self.line - 1]
        return f"orsaflow/subjects/{self.file}:{self.line}\n  - {before.strip()}\n  + {after.strip()}"


def copy_project() -> None:
    """Lay the checkout out as it installs, with the top-level folders inside the package."""
    shutil.rmtree(COPY, ignore_errors=True)
    caches = shutil.ignore_patterns("__pycache__")
    for folder in ("orsaflow", "tests"):
        shutil.copytree(ROOT / folder, COPY / folder, ignore=caches)
    for folder in ("data", "expectations", "flows", "tasks"):
        shutil.copytree(ROOT / folder, COPY / "orsaflow" / folder, ignore=caches)
    shutil.copy(ROOT / "pyproject.toml", COPY)


def mutants_of(package: str) -> Iterator[Mutant]:
    """Every mutant of a subject's mathematics and queries."""
    for path in sorted((SUBJECTS / package).rglob("*.py")):
        file = path.relative_to(SUBJECTS)
        if {"sections", "settings"} & set(file.with_suffix("").parts):
            continue
        source = path.read_text("utf-8")
        nodes = list(ast_nodes(get_ast(source)))
        for name in OPERATORS:
            operator = get_operator(f"core/{name}")()
            places = [(node, start) for node in nodes for start, _ in operator.mutation_positions(node)]
            for occurrence, (node, (line, _)) in enumerate(places):
                if not _only_declares(node):
                    yield Mutant(file.as_posix(), line, name, occurrence)


def _only_declares(node: Any) -> bool:
    """Whether a node is a decorator's option, a flag such as `strict=True`, or the test of TYPE_CHECKING."""
    if node.type == "if_stmt":
        return node.children[1].get_code().strip() == "TYPE_CHECKING"
    is_flag = node.parent.type == "argument" and node.parent.get_code().strip().startswith(
        ("strict=", "repr=", "init=")
    )
    return is_flag or node.search_ancestor("decorator") is not None


@dataclass
class Survey:
    """What the tests do on the sound code. A context is a test or a fixture that several tests share."""

    lines: dict[str, set[Line]] = field(default_factory=lambda: defaultdict(set))
    seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    contexts: dict[str, list[str]] = field(default_factory=dict)
    shared_store: dict[str, str] = field(default_factory=dict)

    def cost(self, test: str) -> float:
        """The seconds that a test takes alone."""
        return sum(self.seconds[context] for context in self.contexts[test])

    def tests_of(self, mutant: Mutant) -> list[str]:
        """The tests that can see a mutant, quickest first."""
        lines = {(mutant.file, number) for number in _lines_that_run(mutant)}
        reaching = {context for context, executed in self.lines.items() if executed & lines}
        tests = {test for test, contexts in self.contexts.items() if reaching.intersection(contexts)}
        # A test that shares a store may read a stage that another test computed, and so never execute the line itself.
        stores = {store for test, store in self.shared_store.items() if test in tests}
        readers = {test for test in self.contexts if self.shared_store.get(test) in stores}
        return sorted(sorted(tests | readers), key=self.cost)


def _lines_that_run(mutant: Mutant) -> range:
    """The lines of a mutant's statement. A constant or a default is set on import, so it stands for its whole file."""
    source = (SUBJECTS / mutant.file).read_text("utf-8")
    around = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.stmt) and node.lineno <= mutant.line <= node.end_lineno
    ]
    if not any(isinstance(node, ast.FunctionDef) for node in around[:-1]):
        return range(1, source.count("\n") + 2)
    return range(around[-1].lineno, mutant.line + 1)


class Surveyor:
    """A pytest plugin that makes the survey."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self.survey = Survey()
        self.tracer = coverage.Coverage(data_file=None, include=f"{SUBJECTS}/*", config_file=False)
        self.context = ""
        self.since = time.monotonic()

    def switch(self, context: str) -> str:
        """Count what follows under another context, and give the one that ends."""
        ended = self.context
        self.survey.seconds[ended] += time.monotonic() - self.since
        self.since = time.monotonic()
        self.context = context
        self.tracer.switch_context(context)
        return ended

    def pytest_collection_finish(self) -> None:
        self.tracer.start()

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Function) -> Generator[None, object, object]:
        self.switch(item.nodeid)
        self.survey.contexts[item.nodeid] = [item.nodeid, *(f"fixture {name}" for name in item.fixturenames)]
        has_module_folder = "tmp_path_factory" in item.fixturenames and "tmp_path" not in item.fixturenames
        if "sample_study" in item.fixturenames:
            self.survey.shared_store[item.nodeid] = "the sample's"
        elif "session_folder" in item.fixturenames or has_module_folder:
            self.survey.shared_store[item.nodeid] = item.path.name
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef) -> Generator[None, object, object]:
        outer = self.switch(self.context if fixturedef.scope == "function" else f"fixture {fixturedef.argname}")
        try:
            return (yield)
        finally:
            self.switch(outer)

    def pytest_sessionfinish(self) -> None:
        self.switch("")
        self.tracer.stop()
        traced = self.tracer.get_data()
        for path in traced.measured_files():
            file = Path(path).relative_to(SUBJECTS).as_posix()
            for number, contexts in traced.contexts_by_lineno(path).items():
                for context in contexts:
                    self.survey.lines[context].add((file, number))
        self.file.write_bytes(pickle.dumps(self.survey))


class Trial:
    """A pytest plugin that runs some tests in their order, with the first run's stages at hand to be reused."""

    def __init__(self, tests: Sequence[str]) -> None:
        self.tests = tests

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        collected = {item.nodeid: item for item in items}
        items[:] = [collected[test] for test in self.tests if test in collected]

    def pytest_collection_finish(self) -> None:
        from orsaflow.store.home import Store  # the copy's, and only in the fork

        create = Store.create

        def create_with_stages(store: Store) -> Store:
            create(store)
            _link_stages(STAGES, store.stages)
            return store

        Store.create = create_with_stages

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef: pytest.FixtureDef) -> Generator[None, Any, object]:
        value = yield
        if fixturedef.argname == "session_folder" and SAMPLE.exists():
            shutil.copytree(SAMPLE, value / SAMPLE.name)
        return value


def _link_stages(source: Path, target: Path) -> None:
    """A stage's file and its seal both start with its fingerprint, and must come from the same store."""
    known = {path.name.partition(".")[0] for path in target.iterdir()}
    for path in source.iterdir():
        if path.name.partition(".")[0] not in known:
            (target / path.name).hardlink_to(path)


def run_pytest(paths: Sequence[str], plugin: object, seconds: float = 0) -> str | None:
    """Run pytest on the copy, in a fork. Give what failed first, or None if all passed."""
    sys.stdout.flush()
    if not (child := os.fork()):
        status = pytest.ExitCode.INTERNAL_ERROR
        try:
            signal.alarm(round(seconds))
            with LOG.open("w") as log:
                os.dup2(log.fileno(), sys.stdout.fileno())
                os.dup2(log.fileno(), sys.stderr.fileno())
            options = ["-xq", "--tb=line", "--assert=plain", "-m", "not integration", f"--basetemp={SCRATCH}"]
            status = pytest.main([*options, "-p", "no:cacheprovider", *paths], plugins=[plugin])
            sys.stdout.flush()
        finally:
            os._exit(status)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status == pytest.ExitCode.OK:
        return None
    if status == -signal.SIGALRM:
        return "the time limit"
    for line in LOG.read_text().splitlines():
        if line.startswith(("FAILED ", "ERROR ")):
            return line.partition(" ")[2].partition(" - ")[0]
    if status == pytest.ExitCode.USAGE_ERROR and "conftest" in LOG.read_text():
        return "an error on import"
    raise SystemExit(f"pytest ended with the status {status}, and no test failed: see {LOG}")


def surveyed(paths: Sequence[str]) -> Survey:
    """The survey of these tests. It is kept until a file of the project changes."""
    digest = hashlib.sha256(" ".join(paths).encode())
    for path in sorted(COPY.rglob("*")):
        if path.is_file():
            digest.update(path.read_bytes())
    file = WORK / f"survey-{digest.hexdigest()[:16]}.pickle"
    if not file.exists():
        print("Recording the lines that each test executes", flush=True)
        for stale in WORK.glob("survey-*"):
            stale.unlink()
        unfinished = file.with_suffix(".part")
        if failed := run_pytest(paths, Surveyor(unfinished)):
            raise SystemExit(f"{failed} fails without any mutant: see {LOG}")
        _keep_stages()
        unfinished.rename(file)
    return pickle.loads(file.read_bytes())


def _keep_stages() -> None:
    """Keep the sample and the stage files that the survey left."""
    shutil.rmtree(SAMPLE, ignore_errors=True)
    shutil.rmtree(STAGES, ignore_errors=True)
    STAGES.mkdir()
    for folder in SCRATCH.rglob("stages"):
        _link_stages(folder, STAGES)
    if (SCRATCH / SAMPLE.name).exists():
        (SCRATCH / SAMPLE.name).rename(SAMPLE)


def run_tests(tests: Sequence[str], survey: Survey) -> str | None:
    """The first of these tests that fails. A run that takes five times as long as it should has failed too."""
    files = sorted({test.partition("::")[0] for test in tests})
    contexts = {context for test in tests for context in survey.contexts[test]}
    return run_pytest(files, Trial(tests), 60 + 5 * sum(survey.seconds[context] for context in contexts))


def caught_by(mutant: Mutant, survey: Survey) -> str | None:
    """What catches a mutant, or None if it survives."""
    path = SUBJECTS / mutant.file
    tests = survey.tests_of(mutant)
    if not tests:
        return None
    sound = path.read_bytes()
    try:
        _rewrite(path, mutant.source().encode())
        return run_tests(tests, survey)
    finally:
        _rewrite(path, sound)


def _rewrite(path: Path, content: bytes) -> None:
    """Bytecode goes by a file's size and second, which a mutant may share with the sound file."""
    path.write_bytes(content)
    Path(importlib.util.cache_from_source(str(path))).unlink(missing_ok=True)


def try_mutants(sample: Sequence[Mutant], survey: Survey) -> list[Mutant]:
    """The survivors. A test counts only if it passes on the sound code as it was run here: alone, on reused stages."""

    @cache
    def passes_alone(test: str) -> bool:
        return run_tests([test], survey) is None

    survivors = []
    for number, mutant in enumerate(sample, 1):
        began = time.monotonic()
        failed = caught_by(mutant, survey)
        while failed in survey.contexts and survey.cost(failed) > QUICK and not passes_alone(failed):
            print(f"{failed} is set aside, as it also fails without the mutant")
            del survey.contexts[failed]
            failed = caught_by(mutant, survey)
        outcome = f"caught by {failed.removeprefix('tests/subjects/')}" if failed else "SURVIVED"
        print(f"{number:3} {time.monotonic() - began:5.1f} s  {mutant.file}:{mutant.line} {mutant.operator} {outcome}")
        sys.stdout.flush()
        if not failed:
            survivors.append(mutant)
    return survivors


def enter_copy() -> None:
    """Make the copy the project that the tests import, and load once what every fork would otherwise load."""
    os.chdir(COPY)
    sys.path.insert(0, str(COPY))
    os.environ["PYTHONPATH"] = str(COPY)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    os.environ["PYTEST_PLUGINS"] = "xdist.plugin"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # a fork has only the thread that made it
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    for library in LIBRARIES:
        importlib.import_module(library)
    gc.freeze()  # or each fork's collector would copy all those pages


def main() -> None:
    """Draw the sample, try it, and print the survivors and the score."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--size", type=int, default=60, help="mutants in the sample")
    parser.add_argument("--seed", type=int, default=1, help="seed that draws it")
    parser.add_argument("--packages", nargs="+", choices=list(TESTS), default=list(TESTS), help="subjects to mutate")
    options = parser.parse_args()
    if options.size < 1:
        parser.error("--size: give 1 or more")
    packages = sorted(set(options.packages))

    copy_project()
    enter_copy()
    survey = surveyed(sorted({*COMMON_TESTS, *(path for package in packages for path in TESTS[package])}))
    mutants = [mutant for package in packages for mutant in mutants_of(package)]
    sample = random.Random(options.seed).sample(mutants, min(options.size, len(mutants)))
    print(f"Trying {len(sample)} of {len(mutants):,} mutants, with the seed {options.seed}")
    survivors = try_mutants(sample, survey)

    for mutant in sorted(survivors):
        print(f"\nSurvived: {mutant.described()}")
    print()
    for name in (*packages, "all"):
        tried = [mutant for mutant in sample if name in (mutant.package, "all")]
        caught = [mutant for mutant in tried if mutant not in survivors]
        if tried:
            print(f"{name:10} {len(caught):3} of {len(tried):3} caught  {len(caught) / len(tried):4.0%}")


if __name__ == "__main__":
    main()
