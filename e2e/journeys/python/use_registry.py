import os
from pathlib import Path

import slipway
from slipway.client import ApprovalError

member, admin = slipway.Client(), slipway.Client(token=os.environ["ADMIN_TOKEN"])


def pending(call, *args, **options):
    try:
        call(*args, **options)
    except ApprovalError as error:
        return error
    raise AssertionError("it did not have to wait")


datasets = member.datasets
Path("data/.git").mkdir(parents=True)
for name, text in {".gitignore": "*.csv", ".git/config": "", "a.csv": "1", "b.csv": "2"}.items():
    Path("data", name).write_text(text)
first = datasets.push("letters", "data")
assert [file.path for file in datasets.files("letters")] == [".gitignore", "a.csv", "b.csv"]
assert datasets.push("letters", first.uri) == first
second = datasets.push("letters", Path("data/a.csv"), path="more", remove="b.csv")
assert second.changes == {"added": 1, "changed": 0, "removed": 1, "unchanged": 2}
assert [*datasets.versions("letters")] == [datasets.version("letters"), first]
assert (datasets.download("letters", "latest", "copy") / "more/a.csv").read_text() == "1"
assert [datasets.update("letters", tags="tiny")] == [*datasets.list(tag="tiny")]
datasets.delete_version("letters", 2)

models = member.models
made = models.register("letters", first.uri, card="# A", tags={"a": 1, "b": 2}, metrics={"auc": 0.5})
assert [(edge.source.label, edge.target.id) for edge in member.lineage(first).edges] == [("letters v1", made.id)]
changed = models.update_version("letters", "latest", tags={"a": None}, stage="STAGING")
assert (changed.card, changed.tags, changed.metrics, changed.stage) == ("# A", {"b": "2"}, {"auc": 0.5}, "STAGING")
assert models.update("letters", tags={"team": "ocr"}).tags == {"team": "ocr"}

assert admin.models.protect_alias("letters", "live").protected_aliases == ["live"]
waiting = pending(models.register, "letters", first.uri, aliases=["live"])
assert (waiting.result.version, waiting.requests) == (2, [*models.requests()])
admin.models.reject(waiting.requests[0], "Not yet")
admin.models.approve(pending(models.set_alias, "letters", "live", 1).requests[0])
models.withdraw(pending(models.delete_alias, "letters", "live").requests[0])
assert [move.state for move in models.history("letters")] == ["WITHDRAWN", "DONE", "REJECTED"]
models.delete_version("letters", 2)
assert [version.aliases for version in models.versions("letters")] == [["live"]]

admin.models.delete("letters")
datasets.delete("letters")
print("passed")
