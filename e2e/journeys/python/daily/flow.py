from pathlib import Path

import slipway
from text import emphasised


@slipway.task(cache=True)
def words() -> list[str]:
    return Path("words.txt").read_text().strip().split(",")


@slipway.task(cache=True, files=[])
def shout(word: str) -> str:
    return emphasised(word)


@slipway.task(files=[], cache=True, uses_time=True)
def day():
    # In UTC.
    return slipway.now().date()


@slipway.task(cache=True, files=[])
def summary(day, shouts: list[str]) -> None:
    print(f"{day.isoformat()}: {' '.join(shouts)}")


@slipway.pipeline
def daily():
    shouts = shout.map(words())
    summary(day(), shouts)
