apiVersion: v2
name: slipway
description: An MLOps platform that takes a model from a training script to a served endpoint
type: application
version: 0.1.0
appVersion: 0.1.0
# For ValidatingAdmissionPolicy, which confines the worker, and for the sleep before a pod stops.
kubeVersion: ">=1.30.0-0"
