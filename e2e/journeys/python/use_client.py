import json
import sys
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import slipway

client = slipway.Client()


@contextmanager
def refused(code):
    try:
        yield
    except slipway.SlipwayError as error:
        assert error.code == code, (error.code, error)
    else:
        raise AssertionError(f"{code} was not raised")


def files():
    Path("data/deep").mkdir(parents=True)
    Path("data/a #1 ü%.txt").write_text("hello")
    Path("data/deep/large").write_bytes(bytes(range(256)) * 10_000)
    assert client.files.put("data", "set").is_folder
    assert client.files.put(b"", "set/empty").size == 0
    listed = [file.path for file in client.files.list("files:///set", recursive=True)]
    assert sorted(listed) == ["set/a #1 ü%.txt", "set/deep/large", "set/empty"]
    assert (client.files.get("set", "copy") / "deep/large").read_bytes() == Path("data/deep/large").read_bytes()
    with client.files.open("set/a #1 ü%.txt") as stream:
        assert stream.read() == b"hello"
    assert client.files.delete("set/deep", recursive=True) == 1
    with refused("NOT_FOUND"):
        client.files.get("set/deep/large", "gone")
    with refused("UNAUTHENTICATED"):
        slipway.Client(token="wrong").files.put("data/deep/large", "large")


def jobs():
    Path("code").mkdir()
    for name, text in {".gitignore": "*.key", "my.key": "", "kept": ""}.items():
        Path("code", name).write_text(text)
    job = client.jobs.submit('ls; echo "$WHO" > "$SLIPWAY_OUTPUTS/who"; exit 3', source="code", env={"WHO": "me"})
    followed = list(client.jobs.logs(job, follow=True))
    assert "kept" in followed and "my.key" not in followed
    assert list(client.jobs.logs(job)) == followed
    with refused("EXIT_CODE"):
        client.jobs.wait(job)
    assert [(job.id, job.exit_code) for job in client.jobs.list(states=["FAILED"])] == [(job.id, 3)]
    assert client.jobs.download(job, "who", "who").read_text() == "me\n"
    client.jobs.delete(job)
    with refused("NOT_FOUND"):
        client.jobs.get(job)


def runs():
    with refused("BAD_USER_INPUT"):
        client.runs.start("release")
    run = client.runs.start("release", {"data": client.files.put(b"hello", "hello").uri}, time=date(2025, 3, 1))
    waiting = next(seen for seen in client.runs.watch(run) if seen.steps["approval"].reason == "APPROVAL")
    assert "Release 5 bytes?" in waiting.steps["approval"].message
    try:
        raise AssertionError(client.runs.wait(run, timeout=0.1))
    except TimeoutError:
        client.runs.approve(waiting.steps["approval"])
    steps = client.runs.wait(run).steps
    assert steps["label_2"].state == "SKIPPED"
    assert client.runs.value(steps["report"]) == "('005 is large', 2.0, 2025, '${{ as written }}')"
    assert client.runs.value(steps["ending"]) == "SUCCEEDED"

    again = client.runs.resume(run, force=["approval"], skip=["ending"])
    client.runs.cancel(again)
    assert client.runs.wait(again, check=False).state == "CANCELLED"
    assert [one.id for one in client.runs.list("release")] == [again.id, run.id]


def working():
    files()
    jobs()
    runs()


def serving(request_file):
    request = json.loads(Path(request_file).read_text())
    seven = request["inputs"][0]["data"]
    assert client.predict("digits-svm", request).data == [7]
    assert client.predict("digits-svm", [seven, seven]).data == [7, 7]
    with refused("BAD_USER_INPUT"):
        client.predict("digits-svm", [[1, 2]])

    steps = client.runs.get(next(client.runs.list("retrain"))).steps
    assert client.runs.value(steps["fit"], "penalty") == [0.1, 10]
    assert "C=10" in "".join(client.runs.logs([*client.runs.items(steps["fit"])][1]))
    assert "The best has C=10" in (client.runs.download(steps["pick"], "report", "out") / "report.md").read_text()

    models = client.models
    assert [file.name for file in models.download("digits-svm", "champion", "model").iterdir()] == ["model.joblib"]
    assert models.register("digits-svm", steps["pick"].outputs["model"].uri, aliases=["next"]).version == 2
    assert models.set_alias("digits-svm", "champion", 2).aliases == {"champion": 2, "next": 2}
    assert models.delete_alias("digits-svm", "next") == next(models.list())
    assert [*models.versions("digits-svm")] == [models.version("digits-svm"), models.version("digits-svm", 1)]
    with refused("IN_USE"):
        models.delete("digits-svm")

    deployments = client.deployments
    assert [one.state for one in deployments.list()] == ["READY"]
    assert any(deployments.logs("digits-svm"))
    assert deployments.wait(deployments.stop("digits-svm")).state == "STOPPED"
    assert deployments.deploy("digits-svm", "models:/digits-svm/2", max_batch_size=8).revision == 2
    deployments.delete("digits-svm")


globals()[sys.argv[1]](*sys.argv[2:])
print(sys.argv[1], "passed")
