import pytest

HEAD = "\nfrom datetime import date, datetime, timedelta, timezone\n@task\ndef work() -> None: ...\n"


def flow(options, before=""):
    return f"{HEAD}{before}\n@pipeline({options})\ndef flow(day: str = ''):\n    work()\n"


def test_triggers_are_spelled_as_the_manifest_has_them(folder):
    triggers = """triggers={
        "nightly": slipway.Trigger(cron="0 2 * * *", time_zone="Europe/Berlin", catch_up="all", overlap=None,
            params={"as_of": "${{ slot.date }}"}, secrets={"TOKEN": "hub/token"}),
        "january": {"interval": timedelta(days=1), "batch_size": 2, "wait": 60,
            "backfill": {"start": date(2026, 1, 1), "end": datetime(2026, 1, 7, 9, tzinfo=timezone.utc)},
            "parameter_sets": {"north_east": {"env": {"SHARD": 1}}}},
        "pushed": {"event": {"webhook": "hook/key", "when": "event.body.ready"}},
        "after": {"event": {"run_ended": {"pipeline": "load"}},
            "notifications": [{"events": ["trigger.invalid"], "slack": "chat"}]},
    }"""
    assert folder.spec(flow(triggers))["triggers"] == {
        "nightly": {
            "cron": "0 2 * * *",
            "timeZone": "Europe/Berlin",
            "catchUp": "all",
            "params": {"as_of": "${{ slot.date }}"},
            "env": {"TOKEN": {"secret": "hub", "key": "token"}},
        },
        "january": {
            "interval": "86400s",
            "batchSize": 2,
            "wait": "60s",
            "backfill": {"start": "2026-01-01", "end": "2026-01-07T09:00:00+00:00"},
            "parameterSets": {"north_east": {"env": {"SHARD": "1"}}},
        },
        "pushed": {"event": {"webhook": {"secret": "hook", "key": "key"}, "when": "event.body.ready"}},
        "after": {
            "event": {"runEnded": {"pipeline": "load"}},
            "notifications": [{"events": ["trigger.invalid"], "slack": {"secret": "chat"}}],
        },
    }


def test_notifications_name_their_secrets(folder):
    hook = {"url": "https://example.com/hook", "secret": "hook/key"}
    spec = folder.spec(flow(f"notifications=[slipway.Notification(events=['run.failed'], webhook={hook})]"))
    assert spec["notifications"] == [{"events": ["run.failed"], "webhook": {**hook, "secret": "hook", "key": "key"}}]
    assert "triggers" not in spec


def test_a_new_schedule_leaves_cached_results_valid(folder):
    def digest(cron):
        steps = folder.steps(flow("triggers={'a': NIGHTLY}", f"NIGHTLY = slipway.Trigger(cron='{cron}')"))
        return steps["work"]["codeDigest"]

    assert digest("@daily") == digest("@hourly")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("triggers={'a': {'timezone': 'UTC'}}", 'triggers.a: There is no option "timezone". Did you mean "time_zone"?'),
        ("triggers=[{'cron': '@daily'}]", "triggers: must be a dict, not list."),
        ("triggers={'a': '@daily'}", "triggers.a: must be a dict, not str."),
        ("triggers={'a': {'backfill': ('2026-01-01', '2026-01-02')}}", "triggers.a.backfill: must be a dict"),
        ("triggers={'a': {'params': {'day': date(2026, 1, 1)}}}", "triggers.a: its values must be JSON."),
        ("notifications={'events': ['run.failed']}", "notifications: must be a list, not dict."),
        ("notifications=[{'events': {'run.failed'}}]", "notifications: its values must be JSON."),
    ],
)
def test_a_mistake_is_told_with_its_place(folder, options, words):
    assert words in folder.answer(flow(options))["error"]
