"""Reads a request from standard input, and writes the answer to the file that it names.

The request: {root, path, pipeline, files: {path: digest}, answer}. The answer: {pipelines, warnings,
sdk} or {error, place}. What the user's code prints is theirs.
"""

from __future__ import annotations

import base64
import json
import sys
import traceback
from pathlib import Path
from typing import Any

from .._errors import SlipwayError
from .._graph.trace import Place
from .bundle import bundle
from .compile import PlacedError, compile_file
from .project import Project


def _explain(error: BaseException, project: Project, path: str) -> tuple[str, Place]:
    frames = [(frame.filename, frame.lineno or 0) for frame in traceback.extract_tb(error.__traceback__)]
    own = [place for place in frames if project.path_of(place[0])]
    place = own[-1] if own else error.place if isinstance(error, PlacedError) else (str(project.root / path), 0)
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg}.", (error.filename or place[0], error.lineno or 0)
    if isinstance(error, SlipwayError):
        return str(error), place
    if isinstance(error, SystemExit):
        return 'The file ends Python when it is imported. Put that under: if __name__ == "__main__":', place
    message = f"{type(error).__name__}: {error}"
    if isinstance(error, ModuleNotFoundError):
        message += (
            f". The file is read with {sys.executable}. Import it inside the task that needs it, "
            "install it, or set SLIPWAY_PYTHON to a Python that has it."
        )
    return message, place


def answer_to(request: dict[str, Any]) -> dict[str, Any]:
    sdk = base64.b64encode(bundle()).decode()
    project = Project(Path(request["root"]), request["files"])
    try:
        compiled = compile_file(project, request["path"], request.get("pipeline"))
        project.check_imports()
        json.dumps([one.spec for one in compiled], allow_nan=False, default=_refuse)
    except (Exception, SystemExit) as error:
        message, place = _explain(error, project, request["path"])
        return {"error": message, "place": place}
    pipelines = [
        {"name": one.name, "spec": one.spec, "place": one.place, "stepPlaces": one.step_places} for one in compiled
    ]
    return {"pipelines": pipelines, "warnings": project.warnings(), "sdk": sdk}


def _refuse(thing: object) -> None:
    raise SlipwayError(f"An option is {thing!r:.80}, and must be text, a number or a list.")


def main() -> None:
    request = json.loads(sys.stdin.buffer.read())
    Path(request["answer"]).write_text(json.dumps(answer_to(request)))
