"""dagster_flows.py <chain|fan_out> <forkserver|in_process>"""

import os
import sys

import dagster as dg

SIZE = int(os.environ["SIZE"])


@dg.op
def one():
    return 1


@dg.op
def increment(value):
    return value + 1


@dg.op(out=dg.DynamicOut())
def numbers():
    for number in range(SIZE):
        yield dg.DynamicOutput(number, mapping_key=str(number))


@dg.op
def total(values):
    return sum(values)


@dg.job
def chain():
    value = one()
    for place in range(2, SIZE + 1):
        value = increment.alias("last" if place == SIZE else f"s{place}")(value)


@dg.job
def fan_out():
    total.alias("last")(numbers().map(increment).collect())


if __name__ == "__main__":
    shape, executor = sys.argv[1:]
    executors = {
        "forkserver": {"multiprocess": {"start_method": {"forkserver": {"preload_modules": ["dagster"]}}}},
        "in_process": {"in_process": {}},
    }
    job = dg.reconstructable({"chain": chain, "fan_out": fan_out}[shape])
    config = {"execution": {"config": executors[executor]}}
    with dg.DagsterInstance.get() as instance, dg.execute_job(job, instance, run_config=config) as result:
        print("result", result.output_for_node("last"))
