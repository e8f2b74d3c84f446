"""Starts Triton on a repository in which the chosen model has the deployment's name."""

import importlib.util
import os
import re
import shutil
import sys
import sysconfig
from pathlib import Path

from .files import matching, read_text
from .launch import Launch, Refusal

CONFIG = "config.pbtxt"
# By default one model that is loading, or has failed to, makes the whole server unready.
SHARED_FLAGS = ["--model-control-mode=explicit", "--strict-readiness=false"]
TOKEN = re.compile(r"""#.*|\bname\s*:\s*(?:"[^"]*"|'[^']*')[ \t]*[,;]?|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[][{}<>]""")


def without_name(config: str) -> str:
    """Triton then takes the name of the model's folder. The names of tensors, which lie deeper, stay."""
    depth = 0

    def visit(match: re.Match[str]) -> str:
        nonlocal depth
        token = match.group()
        depth += (token in "[{<") - (token in "]}>")
        return "" if depth == 0 and token.startswith("name") else token

    return TOKEN.sub(visit, config)


def choose(models: list[Path], launch: Launch) -> Path:
    wanted = launch.parameters.get("model")
    ensembles = [model for model in models if re.search(r"^[^#]*\bensemble_scheduling\b", config_of(model), re.M)]
    named = [model for model in models if model.name == (wanted or launch.name)]
    for fitting in [named] if wanted else [models, ensembles, named]:
        if len(fitting) == 1:
            return fitting[0]
    raise Refusal(f"Set parameters.model to one of: {', '.join(model.name for model in models)}.")


def config_of(model: Path) -> str:
    return read_text(model / CONFIG) if (model / CONFIG).is_file() else ""


def add_model(repository: Path, name: str, model: Path) -> None:
    (repository / name).mkdir(parents=True)
    for entry in matching(model, "*"):
        if entry.name == CONFIG:
            (repository / name / CONFIG).write_text(without_name(config_of(model)), encoding="utf-8")
        else:
            (repository / name / entry.name).symlink_to(entry)


def make_repository(launch: Launch, repository: Path) -> None:
    if (launch.folder / CONFIG).is_file():
        return add_model(repository, launch.name, launch.folder)
    folders = matching(launch.folder, "*")
    models = [path for path in folders if (path / CONFIG).is_file() or matching(path, "[0-9]*/model.*")]
    chosen = choose(models, launch)
    add_model(repository, launch.name, chosen)
    for model in models:
        if model != chosen and model.name == launch.name:
            raise Refusal(f"The repository has another model that is called {launch.name}. Rename the deployment.")
        if model != chosen:
            add_model(repository, model.name, model)


def find_server() -> list[str]:
    """That of Triton's image, or else the build on PyPI, which has the Python backend alone."""
    if program := shutil.which("tritonserver"):
        return [program]
    package = importlib.util.find_spec("pytriton")
    if not (package and package.origin):
        raise Refusal("There is no tritonserver on PATH.")
    home = Path(package.origin).parent / "tritonserver"
    version = sysconfig.get_python_version()
    # Triton looks for the backend's process beside the backend, and the package has one for each Python.
    backend = Path("backends", "python").resolve()
    shutil.copytree(home / "backends" / "python", backend)
    shutil.copy(home / "python_backend_stubs" / version / "triton_python_backend_stub", backend)
    (backend / "triton_python_backend_stub").chmod(0o755)
    libraries = [
        str(home.parents[1] / "nvidia_pytriton.libs"),
        sysconfig.get_config_var("LIBDIR"),
        os.environ.get("LD_LIBRARY_PATH"),
    ]
    os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, libraries))
    os.environ.update(PYTHONHOME=sys.base_prefix, PYTHONPATH=sysconfig.get_path("purelib"))
    return [str(home / "bin" / "tritonserver"), f"--backend-directory={backend.parent}"]


def start(launch: Launch, is_shared: bool) -> None:
    repository = launch.folder if is_shared else Path("repository").resolve()
    if not is_shared:
        make_repository(launch, repository)
    address = [f"--http-address={launch.host}", f"--http-port={launch.port}"]
    command = [
        *find_server(),
        f"--model-repository={repository}",
        *(SHARED_FLAGS if is_shared else []),
        *address,
        "--allow-grpc=false",
        "--allow-metrics=false",
    ]
    os.execv(command[0], command)
