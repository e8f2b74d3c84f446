apiVersion: slipway/v1
kind: Job
metadata:
  name: train-digits
spec:
  source: .
  run: python train.py
  timeout: 10m
