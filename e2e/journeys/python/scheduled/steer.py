import slipway
from slipway.client import WaitError

client = slipway.Client()
triggers = client.triggers

[yearly] = triggers.list("review")
assert (yearly.name, yearly.kind) == ("review-yearly", "SCHEDULE")
assert f"{yearly.next_times[0]:%m-%d %H:%M%z}" == "12-31 15:00+0000"
assert triggers.pause(yearly).state == "PAUSED"
fired = triggers.run(yearly)
assert triggers.resume(yearly).state == "RUNNING"
runs = {run.id: (run.parameter_set, run.params) for run in client.runs.list(trigger=yearly.name)}
assert [runs[firing.run] for firing in fired] == [("north", {"region": "n"}), ("south", {"region": "s"})]
assert not [*client.jobs.list(trigger=yearly.name)]

triggers.kill(yearly)
try:
    raise AssertionError(triggers.wait(yearly))
except WaitError as error:
    assert (error.code, error.result.progress.cancelled) == ("KILLED", 2)
assert {firing.run for firing in triggers.firings(yearly, states=["CANCELLED"])} == set(runs)

again = triggers.rerun(yearly, restart=True, max_concurrency=1)
assert (again.kind, again.progress.total) == ("RERUN", 2)
assert triggers.wait(triggers.kill(again), check=False).state == "KILLED"
triggers.delete(again)
print("passed")
