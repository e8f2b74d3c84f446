"""Operates deployments with the client, and asserts for itself. Argument: an instance type."""

import sys
import time
from contextlib import contextmanager
from datetime import timedelta

import slipway

client = slipway.Client()
deployments = client.deployments
DOUBLE, SQUARE, TINY = "files:///models/double", "files:///models/square", sys.argv[1]


@contextmanager
def refused(words):
    try:
        yield
    except slipway.SlipwayError as error:
        assert words in str(error), error
    else:
        raise AssertionError(f"{words} was not raised")


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def shadow():
    deployments.wait(deployments.deploy("m", DOUBLE, instance_type=TINY))
    tried = deployments.wait(deployments.deploy("m", SQUARE, shadow_tolerance=0.01))
    assert (tried.reason, tried.can_promote, tried.serving_revision) == ("PAUSED", True, 1)
    assert until(lambda: client.predict("m", [[3]]).data == [6] and deployments.revision("m").trial.agreement.compared)
    agreement = deployments.revision("m").trial.agreement
    assert (agreement.agreed, agreement.rate) == (0, 0) and "y" in agreement.disagreements[0][1]
    assert client.predict("m", [[3]], revision=2).data == [9]
    assert deployments.difference("m", 1, 2)["modelUri"] == (DOUBLE, SQUARE)
    assert deployments.traffic("m", last=timedelta(minutes=5)).revisions[1].requests > 0

    assert deployments.wait(deployments.promote("m")).serving_revision == 2
    assert deployments.wait(deployments.roll_back("m")).serving_revision == 1
    with refused("Rolled back from revision 2 to 1"):
        deployments.wait(tried)
    assert [(one.number, one.served_at is not None) for one in deployments.revisions("m")] == [(2, True), (1, True)]
    assert {"PROMOTED", "ROLLED_BACK"} <= {event.kind for event in deployments.events("m")}


def settings():
    spec = deployments.configure("m", strategy="blueGreen", rate_limit=50, rate_burst=9, response_cache=60).spec
    assert (spec["strategy"], "shadow" in spec, spec["endpoint"]["cache"]["ttl"]) == ("blueGreen", False, "60s")
    spec = deployments.configure("m", rate_limit=None, rate_burst=None, response_cache=None, max_replicas=None).spec
    assert not {"rateLimit", "cache"} & {*spec["endpoint"]}
    with refused("max_replicas"):
        deployments.configure("m", max_replica=2)

    token = deployments.create_client("m", "shop", expires_in_days=1)
    assert [(one.name, one.hint) for one in deployments.clients("m")] == [("shop", token[-4:])]
    deployments.revoke_client("m", "shop")
    assert deployments.clients("m") == []

    assert deployments.wait(deployments.configure("m", min_replicas=2)).ready_replicas == 2

    # A client that has never seen the model awake still learns its input's name and type.
    deployments.configure("m", min_replicas=0, scale_down_after=1)
    until(lambda: deployments.get("m").state == "IDLE")
    assert slipway.Client().predict("m", [[4]]).data == [8]


def shared():
    assert next(one for one in deployments.runtimes() if one.name == "onnx").can_be_shared
    deployments.deploy("pool", runtime="onnx", memory_budget="64Mi", instance_type=TINY)
    assert deployments.wait(deployments.deploy("guest", SQUARE, server="pool")).server == "pool"
    assert client.predict("guest", [[5]]).data == [25]
    assert [(one.name, one.state) for one in deployments.hosted_models("pool")] == [("guest", "READY")]
    with refused('"pool"'):
        deployments.logs("guest")


shadow()
settings()
shared()
print("passed")
