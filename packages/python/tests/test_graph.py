import json

import pytest

TASKS = """
from pathlib import Path
from typing import Annotated, Literal, NamedTuple
class Pair(NamedTuple):
    files: Path
    score: float
@task
def number(x=0) -> float: return x
@task
def pair(x=0) -> Pair: ...
@task
def note(*args) -> None: ...
"""


def flow(body, params=""):
    return f"{TASKS}@pipeline\ndef flow({params}):\n" + "".join(f"    {line}\n" for line in body.splitlines())


def test_arguments_become_typed_parameters(folder):
    params = """a: str, b: Annotated[float, "Rate"] = 1, c: Literal["x", "y"] = "x", d=False, e: "list[int]" = (1,),
        f: dict = {}, g: Path = slipway.uri("files:///data"), h=0"""
    assert folder.spec(flow("note(g)", params))["params"] == {
        "a": {"type": "string"},
        "b": {"type": "number", "default": 1, "description": "Rate"},
        "c": {"type": "string", "default": "x", "choices": ["x", "y"]},
        "d": {"type": "boolean", "default": False},
        "e": {"type": "list", "default": [1]},
        "f": {"type": "object", "default": {}},
        "g": {"type": "uri", "default": "files:///data"},
        "h": {"type": "integer", "default": 0},
    }
    assert folder.steps()["note"]["inputs"] == {"args": "${{ params.g }}"}


def test_a_loop_gives_distinct_names(folder):
    steps = folder.steps(flow('x = number.options(name="number_2")()\nfor _ in range(3): x = number(x)'))
    assert {name: step.get("inputs") for name, step in steps.items()} == {
        "number_2": None,
        "number": {"x": "number_2.result"},
        "number_3": {"x": "number.result"},
        "number_4": {"x": "number_3.result"},
    }


def test_options_are_spelled_as_in_yaml(folder):
    options = """image="i", instance_type="t", env={"A": 1, "B": f"x{b}"}, secrets={"S": "s", "K": "s/k"}, volumes=[],
        retries=2, retry_delay=1.5, timeout=__import__("datetime").timedelta(hours=1), cache=True, cache_version=2,
        uses_time=True, parallelism=3, files=["*.csv"]"""
    step = folder.steps(flow(f"note.options({options}).map(b)", "b: list"))["note"]
    assert {name: value for name, value in step.items() if name not in ("run", "codeDigest")} == {
        "forEach": "${{ params.b }}",
        "parallelism": 3,
        "image": "i",
        "instanceType": "t",
        "env": {
            "A": "1",
            "B": "x${{ params.b }}",
            "S": {"secret": "s"},
            "K": {"secret": "s", "key": "k"},
            "ARG_args": "${{ json(item) }}",
        },
        "volumes": [],
        "retries": 2,
        "retryDelay": "2s",
        "timeout": "3600s",
        "cache": True,
        "cacheVersion": 2,
        "usesTime": True,
        "source": ["*.csv", "*.py", "/.slipway/sdk.zip"],
    }


@pytest.mark.parametrize(
    ("items", "for_each"),
    [
        ("range(2)", [0, 1]),
        ("[]", []),
        ("[0.5, 1.0, 2**60]", ["0.5", "1.0", str(2**60)]),
        ("[(1, 2), (3, 4)]", ["(1, 2)", "(3, 4)"]),
        ("[lambda: 1]", [0]),
        ("[number(), 5]", [0, 1]),
        ("number.map([7])", "${{ steps.number.outputs.result }}"),
        ("pair.map([7])", [7]),
    ],
)
def test_items_reach_a_fan_out_unchanged(folder, items, for_each):
    assert folder.steps(flow(f"note.map({items})"))["note"]["forEach"] == for_each


def test_an_item_takes_only_its_own_part_of_an_earlier_fan_out(folder):
    step = folder.steps(flow("note.map(pair.map([1, 2]))"))["note"]
    assert step["inputs"] == {"args": "pair.files/${{ index }}", "args_2": "pair.score/${{ index }}"}


def test_conditions_nest_and_branches_join(folder):
    body = """s = pair().score
with when((s > 0.5) & ~dry):
    with when(s != 1): a = number()
with slipway.otherwise(): b = number()
note(slipway.one_of(a, b), s)"""
    steps = folder.steps(flow(body, "dry: bool"))
    outer = "((steps.pair.outputs.score > 0.5) && !params.dry)"
    assert steps["number"]["when"] == f"${{{{ {outer} && (dyn(steps.pair.outputs.score) != 1) }}}}"
    assert steps["number_2"]["when"] == f"${{{{ !{outer} }}}}"
    made = 'steps.{}.state == "SUCCEEDED"'.format
    assert steps["note"]["join"] == "any"
    assert steps["note"]["when"] == f"${{{{ ({made('number')} || {made('number_2')}) && {made('pair')} }}}}"


def test_a_constant_in_a_joined_record_comes_from_the_branch_that_ran(folder):
    body = "note(slipway.one_of(Pair(pair().files, 1), Pair(pair().files, 2)).score + 0)"
    step = folder.steps(flow(body))["note"]
    assert step["needs"] == ["pair", "pair_2"]
    assert 'steps.pair.state == "SUCCEEDED" ? dyn(1) : dyn(2)' in step["env"]["ARG_args"]


def test_a_uri_may_be_a_result_or_the_default_of_a_task(folder):
    tasks = '\n@task\ndef read(data=slipway.uri("files:///data")): ...\n'
    steps = folder.steps(flow("read(), read(slipway.uri(number())), read(1)") + tasks)
    assert steps["read"]["inputs"] == {"data": "files:///data"}
    assert steps["read_2"]["inputs"] == {"data": "${{ steps.number.outputs.result }}"}
    assert "inputs" not in steps["read_3"]


def test_the_fan_out_of_a_registered_pipeline_is_taken_as_a_list(folder):
    steps = folder.steps(flow("scores = slipway.call_pipeline('other').items()\nnote(scores), note.map(scores)"))
    assert json.loads(steps["note"]["run"][-1])["args"] == [["items", "args"]]
    assert steps["note_2"]["forEach"] == "${{ steps.other.outputs.result }}"
    assert steps["note_2"]["inputs"] == {"args": "other.result/${{ index }}"}


def test_a_pipeline_is_not_hidden_by_a_field_of_its_name(folder):
    answer = folder.answer(flow("note(pair().score)") + "@pipeline\ndef score(): note()\n")
    assert [one["name"] for one in answer["pipelines"]] == ["flow", "score"]


def test_built_in_steps_handlers_and_outputs(folder):
    body = """p = pair()
v = slipway.register_model("m", p.files, aliases=["next"])
with slipway.after(slipway.approval(f"Ship {v.version}?", by="admin", timeout="1d")):
    slipway.set_alias("m", "champion", v.version)
    slipway.deploy("d", v.uri, min_replicas=2)
other = slipway.call_pipeline("other", {"data": p.files, "limits": [p.score, 1]})
with slipway.on_exit(): note(slipway.run_state(), other.files("log"))
return {"score": p.score}"""
    spec = folder.spec(flow(body))
    steps, version = spec["steps"], "${{ steps.register.outputs.version }}"
    assert steps["register"]["registerModel"] == {"model": "m", "from": "pair.files", "aliases": ["next"]}
    assert steps["approval"]["approval"] == {"message": f"Ship {version}?", "by": "admin"}
    assert steps["set_alias"] == {
        "needs": ["register", "approval"],
        "setAlias": {"model": "m", "alias": "champion", "version": version},
    }
    assert steps["deploy"]["deploy"]["replicas"] == {"min": 2}
    assert steps["other"]["params"] == {"limits": ["${{ steps.pair.outputs.score }}", 1]}
    assert steps["other"]["inputs"] == {"data": "pair.files"}
    assert spec["onExit"]["note"]["inputs"] == {"args": "other.log"}
    assert spec["outputs"] == {"score": "pair.score"}


def test_a_called_pipeline_becomes_steps_of_the_caller(folder):
    inner = "\n@pipeline\ndef twice(x: float): return number(number(x))\n"
    answer = folder.answer(flow("with when(twice(twice(1)) > 0): note()") + inner)
    (outer,) = answer["pipelines"]
    steps = outer["spec"]["steps"]
    assert list(steps) == ["twice-number", "twice-number_2", "twice_2-number", "twice_2-number_2", "note"]
    assert steps["note"]["when"] == '${{ (steps["twice_2-number_2"].outputs.result > 0) }}'
    assert folder.answer(pipeline="twice")["pipelines"][0]["name"] == "twice"


def test_a_file_in_a_package_is_imported_by_its_full_name(folder):
    steps = folder.steps(flow("note()"), {"app/__init__.py": ""}, path="app/my-flow.py")
    assert json.loads(steps["note"]["run"][-1])["task"] == ["name", "app.my-flow:note"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("if number() > 1: note()", "with slipway.when"),
        ("for x in number(): note(x)", "task.map"),
        ("len(number())", "Pass it to a task"),
        ("number(1, 2)", "number(): too many positional arguments"),
        ("number.options(retrys=1)()", 'Did you mean "retries"?'),
        ("number.options(retries=number())()", '"retries" is needed before'),
        ("number.map('abc')", "map takes a list"),
        ("note(open(__file__))", "cannot be sent to a task"),
        ("note('x' * 40_000)", "may take 32768"),
        ("note(f'{number()}'.upper())", "Change it in a task"),
        ("with when(pair().files == 1): note()", "is not JSON"),
        ("with when(note() == 1): note()", "gives no value"),
        ("with when('yes'): note()", "takes a condition"),
        ("with slipway.otherwise(): note()", "must come right after"),
        ("note(slipway.one_of(number(), 0))", "Let a task return"),
        ("note(slipway.uri('data.csv'))", "takes a URI"),
        ("slipway.register_model('m', number())", "takes a Path"),
        ("slipway.deploy('d', pair().files)", "register_model()"),
        ("import not_installed", "Import it inside the task"),
        ("1 / 0", "ZeroDivisionError"),
        ("note(", "SyntaxError"),
    ],
)
def test_a_mistake_is_told_with_its_line(folder, line, words):
    source = flow(line)
    answer = folder.answer(source)
    assert words in answer["error"]
    assert answer["place"] == [str(folder.root / "flow.py"), source.count("\n")]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (flow("note()", "x"), '"x" must be annotated'),
        (flow("note()", "x: int | None = None"), "cannot be None"),
        (flow("note()", "x: dict = {'weights': [{0: 1}]}"), "keys must be text"),
        (flow("note()") + "flow()", "__main__"),
        (flow("pass"), "calls no task"),
        (flow("note(); return 1"), "may return a step's result"),
        (TASKS, "no pipeline in this file"),
        ("\nTODAY = slipway.now()", "only once a run has started"),
        ("\nraise SystemExit", "__main__"),
    ],
)
def test_a_mistake_in_the_whole_is_told(folder, source, words):
    assert words in folder.answer(source)["error"]
