import json
import os
import random
import subprocess
import sys
from datetime import datetime, timezone

import numpy as np
import pytest
import slipway
from slipway import _step
from slipway._compiler.bundle import bundle
from slipway._step import from_json, to_json

VALUES = [
    "{'a': [1, 1.0, True, None, 2**70, 'ü\\0\\ud800${{ x }}']}",
    "(1, 2)",
    "{1: 'a'}",
    "float('inf')",
    "b'\\x80'",
    "Point(1)",
]
PRELUDE = """
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
@dataclass
class Point:
    x: object
@task
def show(*args, **kwargs): return repr((*args, *kwargs.values()))
"""


@pytest.mark.parametrize("value", VALUES)
def test_a_value_arrives_as_it_was_whether_given_or_returned(run, value):
    shown = run(f"{PRELUDE}@task\ndef make(): return {value}\n@pipeline\ndef flow(): show({value}, made=make())")
    expected = "Point(x=1)" if value == "Point(1)" else repr(eval(value))
    assert shown == f"({expected}, {expected})"


@pytest.mark.parametrize("item", ["1.0", "(1, 'ü')", "Point(Path('a'))"])
def test_an_item_arrives_as_it_was(run, item):
    expected = item.replace("(Path", "(x=PosixPath")
    assert run(f"{PRELUDE}@pipeline\ndef flow(): show.map([{item}])") == f"({expected},)"


@pytest.mark.parametrize(
    ("hint", "call", "text", "shown"),
    [
        ("list[float]", "show(x)", "[0.5,1]", "([0.5, 1.0],)"),
        ("list[float]", "show.map(x)", "1", "(1.0,)"),
        ("dict[str, list[float]]", "show(x['a'])", '{"a":[1]}', "([1.0],)"),
        ("dict[str, list[float]]", "show.map(x['a'])", "1", "(1.0,)"),
        ("list[int | float]", "show(x)", "[0.5,1]", "([0.5, 1],)"),
    ],
)
def test_floats_in_a_parameter_stay_floats(folder, tmp_path, monkeypatch, hint, call, text, shown):
    step = folder.steps(f"{PRELUDE}@pipeline\ndef flow(x: {hint}): {call}")["show"]
    for name, value in {**step["env"], "ARG_args": text, "SLIPWAY_OUTPUTS": str(tmp_path)}.items():
        monkeypatch.setenv(name, value)
    _step.run(json.loads(step["run"][-1]))
    assert _step.load(str(tmp_path / "result")) == shown


def test_a_result_that_a_failed_step_did_not_give_is_none(tmp_path, monkeypatch):
    monkeypatch.setenv("SLIPWAY_INPUTS", str(tmp_path))
    assert _step.build(["output", "score"]) is None


def test_json_agrees_with_the_standard_library():
    chance = random.Random(1)

    def value(depth):
        text = "".join(chr(chance.choice([0, 10, 34, 92, 97, 228, 0x1F600])) for _ in range(3))
        simple = [None, True, chance.randint(-(10**20), 10**20), chance.random() * 10 ** chance.randint(-30, 30), text]
        return chance.choice(
            simple + ([[value(depth - 1) for _ in range(3)], {text: value(depth - 1)}] * 3 if depth else [])
        )

    for thing in (value(3) for _ in range(100)):
        assert to_json(thing) == json.dumps(thing, separators=(",", ":"))
        assert from_json(to_json(thing)) == from_json(f" {json.dumps(thing, indent=1)}\n") == thing
    assert to_json({"score": np.float32(0.5), "ok": np.True_}) == '{"score":0.5,"ok":true}'
    assert to_json(np.zeros(1)) is None


def test_results_can_be_taken_apart_and_put_together(run):
    flow = """
class Pair(NamedTuple):
    left: dict
    right: Point
@task
async def pair() -> Pair: return Pair({"a": [1, 2]}, Point(0.25))
@pipeline
def flow():
    whole = left, right = pair()
    show(whole, left["a"][-1], {"k": (right.x,)}, f"{right.x:.0%}!")
"""
    assert run(PRELUDE + flow) == "(Pair(left={'a': [1, 2]}, right=Point(x=0.25)), 2, {'k': (0.25,)}, '25%!')"


@pytest.mark.parametrize("names", [[], ["one"], ["one", "deep/two"]])
def test_files_keep_their_names_and_folders_stay_folders(run, names):
    flow = f"""
def write(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("[1]")
    return path
@task
def folder():
    Path("out").mkdir()
    for name in {names}: write(Path("out", name))
    return Path("out")
@task
def file(): return write(Path("a.json"))
@task
def nested(): return Point([write(Path("b.csv")), Path("/usr")])
@task
def read(folder, again, file, nested):
    inside = sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())
    inner, other = nested.x
    return [again.is_dir(), inside, file.name, file.read_text(), inner.name, "inputs" in inner.parts, str(other)]
@pipeline
def flow():
    made = folder()
    read(made, made, file(), nested())
"""
    assert run(PRELUDE + flow) == [True, sorted(names), "a.json", "[1]", "b.csv", True, "/usr"]


def test_a_task_that_is_made_in_the_pipeline_keeps_what_it_closes_over(run):
    flow = """
import functools
def doubled(function):
    @functools.wraps(function)
    def wrapper(*args): return 2 * function(*args)
    return wrapper
@task
def three(): return 3
@pipeline
def flow():
    import math
    earlier, offset = three(), lambda x, by=1: x + by
    def factorial(n): return n * factorial(n - 1) if n else 1
    @task
    @doubled
    def inner(x, *, k=10): return offset(factorial(earlier)) + math.floor(x) + k
    inner(1.5)
"""
    assert run(flow) == 36


@pytest.mark.parametrize(
    ("returned", "words"),
    [("lambda: 1", "nor can it be pickled"), ("Path('nothing')", "no such file"), ("Path('/')", "holds its outputs")],
)
def test_what_cannot_be_stored_is_explained(run, returned, words):
    with pytest.raises(slipway.PipelineError, match=words):
        run(f"{PRELUDE}@task\ndef make(): return {returned}\n@pipeline\ndef flow(): make()")


def test_a_step_runs_from_the_archive_and_imports_next_to_nothing(folder, tmp_path):
    flow = """
    from slipway import deploy, now
    import sys
    @task
    def modules(x): return sorted(sys.modules)
    @task
    def broken(): raise ValueError("on purpose")
    @pipeline
    def flow(): modules([1.5]), broken()
    """
    steps = folder.steps(flow, {".slipway/sdk.zip": bundle()})
    assert bundle() == bundle()

    def start(step):
        env = {**step.get("env", {}), "SLIPWAY_OUTPUTS": str(tmp_path)}
        return subprocess.run([sys.executable, "-S", *step["run"][1:]], env=env, capture_output=True, text=True)

    assert start(steps["modules"]).stderr == ""
    loaded = set(json.loads((tmp_path / "result").read_text()))
    assert not loaded & {"typing", "json", "re", "pickle", "functools", "inspect", "pathlib", "datetime", "runpy"}
    failed = start(steps["broken"])
    assert failed.returncode == 1
    assert failed.stderr.endswith("ValueError: on purpose\n")
    assert "sdk.zip" not in failed.stderr


def test_outside_a_pipeline_a_task_is_its_function():
    @slipway.task(cache=True)
    def add(x, y=1):
        """Adds."""
        return x + y

    assert (add(1), add.options(retries=1).map([1, 2], y=2), add.__doc__) == (2, [3, 4], "Adds.")
    with pytest.raises(slipway.PipelineError, match="only in the function of a @pipeline"):
        slipway.when(True)


def test_now_is_the_logical_time(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    assert slipway.now().tzinfo == timezone.utc
    os.environ["STARLARK_TIME"] = "yesterday"
    with pytest.raises(slipway.SlipwayError, match="STARLARK_TIME must be a time like unix:"):
        slipway.now()
    os.environ["STARLARK_TIME"] = "unix:86400"
    assert slipway.now() == datetime(1970, 1, 2, tzinfo=timezone.utc)
    os.environ["SLIPWAY_STEP"] = "train"
    with pytest.raises(slipway.PipelineError, match="uses_time=True"):
        slipway.now()
    os.environ["SLIPWAY_TIME"] = "2026-01-31T09:00:00.000Z"
    assert slipway.now() == datetime(2026, 1, 31, 9, tzinfo=timezone.utc)
