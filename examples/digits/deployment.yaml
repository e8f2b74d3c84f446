apiVersion: slipway/v1
kind: Deployment
metadata:
  name: digits
spec:
  modelUri: models:/digits@champion
