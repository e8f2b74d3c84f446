features:
  { postgres: true, redis: true, objectStore: true, certManager: true, monitoring: true, logs: true, nvidia: true }
replicas: 3
postgres: { instances: 3, size: 100Gi }
objectStore: { size: 1Ti }
retention: 30d
