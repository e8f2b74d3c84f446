import hashlib
import json
import sys
import textwrap
from pathlib import Path

import pytest
from slipway import _step
from slipway._compiler import main


class Folder:
    """A user's project, compiled in this process as the CLI has it compiled in another."""

    def __init__(self, root):
        self.root = root

    def write(self, files):
        for path, text in files.items():
            (self.root / path).parent.mkdir(parents=True, exist_ok=True)
            (self.root / path).write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).encode())

    def forget(self):
        for name, module in list(sys.modules.items()):
            places = [vars(module).get("__file__") or "", *vars(module).get("__path__", ())]
            if any(str(place).startswith(str(self.root)) for place in places):
                del sys.modules[name]
        sys.path_importer_cache.clear()

    def answer(self, flow=None, files=None, path="flow.py", pipeline=None):
        header = "import slipway; from slipway import task, pipeline, when"
        self.write({**({path: header + textwrap.dedent(flow)} if flow else {}), **(files or {})})
        self.forget()
        digests = {
            file.relative_to(self.root).as_posix(): f"sha256:{hashlib.sha256(file.read_bytes()).hexdigest()}"
            for file in self.root.rglob("*.py")
        }
        request = {"root": str(self.root), "path": path, "pipeline": pipeline, "files": digests}
        return json.loads(json.dumps(main.answer_to(request)))

    def spec(self, *args, **kwargs):
        answer = self.answer(*args, **kwargs)
        assert "error" not in answer, answer
        return answer["pipelines"][0]["spec"]

    def steps(self, *args, **kwargs):
        return self.spec(*args, **kwargs)["steps"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    folder = Folder(tmp_path / "project")
    folder.root.mkdir()
    monkeypatch.chdir(folder.root)
    monkeypatch.setenv("PWD", str(folder.root))
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(main, "bundle", bytes)
    yield folder
    folder.forget()


@pytest.fixture
def run(folder, tmp_path, monkeypatch):
    """Runs steps without expressions, and of a fan-out the first item. Gives what the last one returned."""

    def run(flow, files=None):
        for name, step in folder.steps(flow, files).items():
            inputs, outputs = tmp_path / "inputs" / name, tmp_path / "outputs" / name
            inputs.mkdir(parents=True)
            outputs.mkdir(parents=True)
            for input_name, source in step.get("inputs", {}).items():
                copy(Path(tmp_path, "outputs", *source.split(".")), inputs / input_name)
            variables = {**step.get("env", {}), "SLIPWAY_INPUTS": str(inputs), "SLIPWAY_OUTPUTS": str(outputs)}
            for variable, value in variables.items():
                value = step["forEach"][0] if value == "${{ item }}" else value
                monkeypatch.setenv(variable, value)
            folder.forget()
            _step.run(json.loads(step["run"][-1]))
        return _step.load(str(outputs / "result"))

    return run


def copy(source, target):
    """As the platform does: files only, so an empty folder is lost."""
    for file in [source] if source.is_file() else filter(Path.is_file, source.rglob("*")):
        destination = target / file.relative_to(source)
        destination.parent.mkdir(parents=True, exist_ok=True)
        destination.write_bytes(file.read_bytes())
