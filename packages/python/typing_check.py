"""Never run. mypy reads it, and strict mypy refuses an `ignore` that hides no error."""

import slipway
from typing_extensions import assert_type


@slipway.task
def double(x: int) -> int:
    return 2 * x


@slipway.task(cache=True)
def label(x: int, *, prefix: str) -> str:
    return f"{prefix}{x}"


@slipway.pipeline(name="other")
def flow(count: int) -> list[str]:
    assert_type(double(count), int)
    assert_type(slipway.one_of(double(1), double(2)), int)
    double("1")  # type: ignore[arg-type]
    double.options(retries="1")  # type: ignore[arg-type]
    label.map(["1"], prefix="")  # type: ignore[list-item]
    label.map([1])  # type: ignore[call-arg]
    return assert_type(label.options(parallelism=2).map(double.map(range(3)), prefix="n"), list[str])


assert_type(flow(1), list[str])

slipway.pipeline(
    triggers={"nightly": {"cron": "@daily"}, "moved": slipway.Trigger(event={"model_version": {"model": "churn"}})},
    notifications=[slipway.Notification(events=["run.failed"], email=["team@example.com"])],
)
slipway.Trigger(cron="@daily", overlap="never")  # type: ignore[typeddict-item]
slipway.Notification(events=["run.broke"])  # type: ignore[list-item]
