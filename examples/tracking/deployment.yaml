apiVersion: slipway/v1
kind: Deployment
metadata:
  name: pumps
spec:
  modelUri: models:/pumps@champion
  followAlias: true
