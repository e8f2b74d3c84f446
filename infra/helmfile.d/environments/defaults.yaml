features:
  postgres: false
  redis: false
  objectStore: false
  keycloak: false
  certManager: false
  monitoring: false
  logs: false
  nvidia: false
# Of each of Slipway's services.
replicas: 1
postgres: { instances: 1, size: 20Gi }
objectStore: { size: 100Gi }
retention: 7d
