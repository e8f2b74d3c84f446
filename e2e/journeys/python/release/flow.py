import os
from pathlib import Path

import slipway


@slipway.task
def measure(data: Path) -> dict[str, int]:
    return {"size": data.stat().st_size}


@slipway.task
def label(text: str) -> str:
    return text


@slipway.task(env={"NOTE": "${{ as written }}"})
def report(*parts: object) -> str:
    return repr((*parts, os.environ["NOTE"]))


@slipway.pipeline
def release(data: Path, limit: int = 4):
    size = measure(data)["size"]
    with slipway.when(size / limit > 1):
        large = label(f"{size:03} is large")
    with slipway.otherwise():
        small = label("small")
    with slipway.after(slipway.approval(f"Release {size} bytes?")):
        report(slipway.one_of(small, large), limit * 0.5, slipway.now().year)
    with slipway.on_exit():
        label.options(name="ending")(slipway.run_state())
