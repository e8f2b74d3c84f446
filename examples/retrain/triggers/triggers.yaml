# In a folder of its own, so that applying the example's folder starts nothing.
apiVersion: slipway/v1
kind: Trigger
metadata:
  name: nightly
spec:
  description: Retrains every night, unless the run before is still going.
  pipeline: retrain
  cron: "0 2 * * *"
  timeZone: Europe/Berlin
---
apiVersion: slipway/v1
kind: Trigger
metadata:
  name: first-days
spec:
  description: Tries two ranges of penalties as of each of three days, which makes six runs.
  pipeline: retrain
  cron: "0 2 * * *"
  timeZone: Europe/Berlin
  backfill: { start: "2026-01-01", end: "2026-01-03" }
  params:
    min_accuracy: 1.1 # Out of reach, so that no run for the past replaces the model that is served.
  parameterSets:
    low: { params: { penalties: [0.01, 0.1] } }
    high: { params: { penalties: [10, 100] } }
  maxConcurrency: 2
---
apiVersion: slipway/v1
kind: Notification
metadata:
  name: retrain-failures
spec:
  events: [run.failed, trigger.failed, trigger.invalid]
  names: [retrain, nightly, first-days]
  email: [team@example.com]
