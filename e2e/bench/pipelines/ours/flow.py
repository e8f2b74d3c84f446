import os

import slipway


@slipway.task
def increment(value: int) -> int:
    return value + 1


@slipway.task
def numbers(size: int) -> list[int]:
    return list(range(size))


@slipway.task
def total(values: list[int]) -> int:
    return sum(values)


@slipway.pipeline
def chain() -> None:
    value = 0
    for _ in range(int(os.environ["SIZE"])):
        value = increment(value)


@slipway.pipeline
def fan_out(size: int) -> None:
    total(increment.map(numbers(size)))
