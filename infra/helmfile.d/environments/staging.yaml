features: { postgres: true, objectStore: true, certManager: true, monitoring: true, nvidia: true }
replicas: 2
