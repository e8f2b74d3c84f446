"""prefect_flows.py <chain|fan_out>"""

import os
import sys

from prefect import flow, task

SIZE = int(os.environ["SIZE"])


@task
def increment(value):
    return value + 1


@task
def numbers():
    return list(range(SIZE))


@task
def total(values):
    return sum(values)


@flow
def chain():
    value = 0
    for _ in range(SIZE):
        value = increment(value)
    return value


@flow
def fan_out():
    return total(increment.map(numbers()))


if __name__ == "__main__":
    print("result", {"chain": chain, "fan_out": fan_out}[sys.argv[1]]())
