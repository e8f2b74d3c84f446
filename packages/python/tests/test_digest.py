import pytest

FLOW = """
import random
from dataclasses import dataclass
import lib.text
from lib import scale
from shapes import Base
LIMIT = 1
OTHER = 2
TABLE = {}
TABLE["key"] = 3
random.seed(4)
def helper(): return LIMIT + 5
@dataclass
class Model:
    def predict(self): return helper() + 6
def make(factor):
    @task
    def times(): return factor * 7
    return times
@task(retries=8)
def direct():
    # a comment
    constant = flow = [late for late in range(3)]
    return helper(), constant, flow, lambda train: train
@task
def constant() -> int: return OTHER
@task
def imported() -> int: return scale(9)
@task
def dotted() -> str: return lib.text.clean("")
@task
def late() -> int:
    from lazy import value
    return value()
@task
def plugins() -> int: return len(Base.__subclasses__())
@task
def train(): return Model()
@task
def relay(thing): return thing
@task
def score(model) -> int: return model.predict()
@task
def given(function) -> int: return function()
@pipeline
def flow(seed: int = int('18')):
    direct(), constant(), imported(), dotted(), late(), plugins(), score(relay(train())), given(helper), make(10)()
"""
FILES = {
    "lib/__init__.py": "from .numbers import scale\n",
    "lib/numbers.py": "FACTOR = 11\ndef scale(x): return x * FACTOR\ndef unused(): return 12\n",
    "lib/text.py": "def clean(x): return x * 13\ndef dirty(): return 14\n",
    "lazy.py": "import not_installed\ndef value(): return 15\n",
    "shapes.py": "class Base: ...\nclass Square(Base):\n    sides = 16\n",
    "unrelated.py": "print(17)\n",
}
ALL = "direct constant imported dotted late plugins train relay score given times"


def digests(folder, flow, files=None):
    return {name: step.get("codeDigest") for name, step in folder.steps(flow, files).items()}


def changed_by(folder, flow, files, old, new):
    assert sum(text.count(old) for text in (flow, *files.values())) == 1
    before = digests(folder, flow, files)
    after = digests(folder, flow.replace(old, new), {path: text.replace(old, new) for path, text in files.items()})
    return {name for name in before if before[name] != after[name]}


@pytest.mark.parametrize(
    ("old", "new", "changed"),
    [
        ("# a comment", "\n\n    # another", ""),
        ("retries=8", "retries=0", ""),
        ("return OTHER", "return (\n  OTHER\n)", ""),
        ("return OTHER", "return OTHER + 1", "constant"),
        ("OTHER = 2", "OTHER = 2.0", "constant"),
        ("OTHER = 2", "OTHER = 2\nimport json\ndef new(): return json", ""),
        ("LIMIT = 1", "LIMIT = True", "direct train relay score given"),
        ("+ 6", "+ 0", "train relay score"),
        ("* 7", "* 0", "times"),
        ("make(10)", "make(0)", "times"),
        ('"key"] = 3', '"key"] = 0', ALL),
        ("seed(4)", "seed(0)", ALL),
        ("FACTOR = 11", "FACTOR = 0", "imported"),
        ("return 12", "return 0", ""),
        ("* 13", "* 0", "dotted"),
        ("return 14", "return 0", ""),
        ("def dirty", "print()\ndef dirty", ALL),
        ("return 15", "return 0", "late"),
        ("sides = 16", "sides = 0", "plugins"),
        ("print(17)", "print(0)", ""),
    ],
)
def test_an_edit_changes_the_tasks_that_reach_it_and_no_others(folder, old, new, changed):
    assert changed_by(folder, FLOW, FILES, old, new) == set(changed.split())


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("import lib", "getattr(lib, 'val' + 'ue')()"),
        ("import lib", "lib.__dict__['value']()"),
        ("import lib as other", "other.value()"),
        ("from lib import *", "value()"),
        ("from lib import value\nALIAS = [value]", "ALIAS[0]()"),
        ("from lib import value\ndef f(g=value): return g()", "f()"),
        ("from lib import value", "globals()['val' + 'ue']()"),
        ("from lib import value", "eval('value()')"),
        ("try:\n    from lib import value\nexcept ImportError:\n    value = None", "value()"),
        ("from lib import value\nALL = []\n@ALL.append\ndef f(): return value()", "ALL[0]()"),
        ("from lib import value\nALL = {}\nALL.update(f=value)", "ALL['f']()"),
        ("from lib import value\nf = None\ndef g():\n    global f\n    f = value\n_ = g()", "f()"),
        ("from lib import value\nclass A:\n    def f(self): return value()\nclass B(A): ...", "B().f()"),
        ("from lib import value\n@task\ndef other(): return value()", "other()"),
        ("from lib import value", "[value for value in [value]][0]()"),
        ("from lib import value\ndef f(value=value): return value()", "f()"),
        ("from lib import value\ndef f():\n    def g(value): ...\n    return value()", "f()"),
        ("from lib import value\nALL = []\n@task\n@(lambda f: ALL.append(f) or f)\ndef f(): value()", "ALL[0]()"),
        (
            "from lib import value\nALL = []\nclass A:\n    def __init_subclass__(cls): ALL.append(cls)\n"
            "class B(A):\n    def f(self): return value()",
            "ALL[0]().f()",
        ),
        ("import importlib", "importlib.import_module('l' + 'ib').value()"),
        ("import sys, lib", "sys.modules['lib'].value()"),
        ("from subprocess import run", "run('make')"),
        ("import os", "os.execvp('make', ['make'])"),
        ("import asyncio", "asyncio.create_subprocess_shell('make')"),
        ("", "__import__('l' + 'ib').value()"),
        ("", "open('lib.py').read()"),
        ("", "{'target': 'lib:value'}"),
        ("import pickle", "pickle.load(open('saved', 'rb'))"),
    ],
)
def test_code_that_is_reached_indirectly_counts(folder, top, body):
    flow = f"\n{top}\n@task\ndef step(): return {body}\n@pipeline\ndef flow(): step()\n"
    files = {"lib.py": "def value(): return 100\nclass Saved:\n    def f(self): return value()\n"}
    assert changed_by(folder, flow, files, "100", "200") == {"step"}


@pytest.mark.parametrize(
    ("body", "changed"),
    [
        ("subprocess.run('python -m script', shell=True)", {"step"}),
        ("launch('script.py')", {"step"}),
        ("script.main(1)", set()),
    ],
)
def test_what_runs_only_as_a_script_counts_for_a_task_that_may_start_it(folder, body, changed):
    flow = f"\nimport script, subprocess\n@task\ndef step(): return {body}\n@pipeline\ndef flow(): step()\n"
    files = {"script.py": "def main(x): ...\nif __name__ == '__main__':\n    main(100)\n"}
    assert changed_by(folder, flow, files, "100", "200") == changed


@pytest.mark.parametrize("given", ["value", "[value]"])
def test_a_wrapped_function_that_is_an_argument_counts(folder, given):
    flow = f"\nfrom lib import value\n@task\ndef step(f): ...\n@pipeline\ndef flow(): step({given})\n"
    files = {"lib.py": "import functools\n@functools.cache\ndef value(): return 100\n"}
    assert changed_by(folder, flow, files, "100", "200") == {"step"}


@pytest.mark.parametrize(
    ("body", "given"), [("'eval.json'", "1"), ("x", "range(3)"), ("x", "float"), ("x", "lambda: 1")]
)
def test_another_task_can_be_edited_without_changing_a_step(folder, body, given):
    flow = f"\n@task\ndef other(): ...\n@task\ndef step(x): return {body}\n@pipeline\ndef flow(): step({given})\n"
    assert folder.steps(flow) == folder.steps(flow.replace("...", "max([], key=lambda x: x)"))


def test_identical_source_with_different_closures_differs(folder):
    flow = """
    def make(factor):
        @task(cache=True)
        def times(x): return x * factor
        return times
    double = make(2)
    @pipeline
    def flow(): double(1), make(3)(1), make(4)(1), make(4)(1)
    """
    first, second, third, same_as_third = digests(folder, flow).values()
    assert len({first, second, third}) == 3
    assert third == same_as_third
    assert "times" in changed_by(folder, flow, {}, "make(2)", "make(5)")


def test_an_object_from_another_pipeline_may_be_of_any_class(folder):
    flow = "\n@task\ndef step(x): return x.f()\n@pipeline\ndef flow(): step(slipway.call_pipeline('p').output())\n"
    files = {"lib.py": "class Saved:\n    def f(self): return 100\n"}
    assert changed_by(folder, flow, files, "100", "200") == {"step"}


def test_the_order_of_what_runs_on_import_counts(folder):
    flow = "\nX = 1\nX = 2\n@task\ndef step(): return X\n@pipeline\ndef flow(): step()\n"
    assert changed_by(folder, flow, {}, "X = 1\nX = 2", "X = 2\nX = 1") == {"step"}


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-8-sig"),
        lambda text: f"# coding: latin-1\n{text}".encode("latin-1"),
        lambda text: text.replace("    ", "\t").encode(),
    ],
)
def test_how_a_file_was_saved_does_not_count(folder, save):
    text = 'import slipway\n@slipway.task\ndef a():\n    return """ä\n"""\n@slipway.pipeline\ndef flow():\n    a()\n'
    assert folder.steps(files={"flow.py": save(text)}) == folder.steps(files={"flow.py": text.encode()})
