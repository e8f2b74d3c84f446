import slipway


@slipway.pipeline(
    triggers={
        "yearly": slipway.Trigger(
            cron="@yearly",
            time_zone="Asia/Tokyo",
            parameter_sets={"north": {"params": {"region": "n"}}, "south": {"params": {"region": "s"}}},
        )
    },
    notifications=[slipway.Notification(events=["run.killed"], email=["team@example.com"])],
)
def review(region: str):
    slipway.approval(f"Is {region} in order?")
