apiVersion: slipway/v1
kind: Dataset
metadata:
  name: pump-readings
spec:
  description: Made-up readings of pumps, a file for each month
  tags: [sensors]
  source: data
---
apiVersion: slipway/v1
kind: Job
metadata:
  name: train-pumps
spec:
  source: code
  inputs:
    readings: datasets:/pump-readings/latest
  run: python pumps.py "$SLIPWAY_INPUTS/readings"
  timeout: 10m
