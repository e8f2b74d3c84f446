"""The SDK as one file that goes with a pipeline's source, so that no image needs it installed."""

import importlib.util
import io
import marshal
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).parent.parent
IN_MOST_STEPS = ("__init__", "_decorators", "_step", "_plans", "_objects", "_errors")
ALSO_IMPORTED = ("_time", "_graph/__init__", "_graph/blocks", "_graph/built_ins")
UNCHECKED_HASH = (1).to_bytes(4, "little")


def _bytecode(source: bytes, name: str) -> bytes:
    code = compile(source, name, "exec", dont_inherit=True, optimize=0)
    # Later formats mark the objects that happen to be shared, which differs from one process to the next.
    return importlib.util.MAGIC_NUMBER + UNCHECKED_HASH + importlib.util.source_hash(source) + marshal.dumps(code, 2)


def bundle() -> bytes:
    """Python cannot cache bytecode for an archive, so it holds some. Another version of Python reads the source."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in sorted(file.relative_to(PACKAGE).as_posix() for file in PACKAGE.rglob("*.py")):
            if path.startswith("_compiler/"):
                continue
            source, name = (PACKAGE / path).read_bytes(), f"slipway/{path}"
            archive.writestr(zipfile.ZipInfo(name), source, zipfile.ZIP_DEFLATED)
            if path.removesuffix(".py") in IN_MOST_STEPS + ALSO_IMPORTED:
                archive.writestr(zipfile.ZipInfo(f"{name}c"), _bytecode(source, name))
    return buffer.getvalue()
