image:
  # Required. Each image is <repository>/<name>:<tag>, as "npm run images" pushes them.
  repository: ""
  # The chart's appVersion unless given.
  tag: ""
  pullPolicy: IfNotPresent
# Names of registry logins in the release's namespace, for the platform and for every workload.
imagePullSecrets: []

# Where users reach the portal and the API, and where they reach endpoints. The defaults suit "kubectl port-forward".
publicUrl: http://127.0.0.1:3000
publicServeUrl: http://127.0.0.1:8080
# The same for gRPC. Left empty, it is publicServeUrl behind an ingress or httpRoute, and else that host's gRPC port.
publicGrpcUrl: ""
# Whose X-Forwarded-* headers count. Narrow it to your ingress controller's range if you can.
trustedProxies: loopback,uniquelocal
logLevel: info

secrets:
  # A Secret of yours with the settings below as its keys. The chart then makes none, and ignores the other secret values.
  existingSecret: ""
  # These four are generated at install, and kept by upgrades, unless given. "helm template" cannot see what is there,
  # so give them, or an existingSecret, to any tool that renders the chart itself.
  secretKey: "" # SLIPWAY_SECRET_KEY
  sessionKey: "" # SLIPWAY_SESSION_KEY
  routingKey: "" # SLIPWAY_ROUTING_KEY
  adminPassword: "" # SLIPWAY_ADMIN_PASSWORD
  adminToken: "" # SLIPWAY_ADMIN_TOKEN
  encryptionKeys: "" # SLIPWAY_ENCRYPTION_KEYS
  oidcClientSecret: "" # SLIPWAY_OIDC_CLIENT_SECRET
  databaseUrl: "" # SLIPWAY_DATABASE_URL
  # Or where it is, such as { name: postgres-app, key: uri } for a database that an operator made.
  databaseUrlFrom: {}
  redisUrl: "" # SLIPWAY_REDIS_URL
  s3AccessKeyId: "" # AWS_ACCESS_KEY_ID
  s3SecretAccessKey: "" # AWS_SECRET_ACCESS_KEY
  pythonIndexUrl: "" # SLIPWAY_PYTHON_INDEX_URL

# One Postgres pod without backups, in place of secrets.databaseUrl.
trialDatabase:
  enabled: false
  size: 10Gi
  storageClass: ""
  resources:
    requests: { cpu: 100m, memory: 256Mi }

storage:
  # s3://bucket/prefix?endpoint=…&region=…. Without it, files go on the volume below.
  url: ""
  volume:
    existingClaim: ""
    size: 50Gi
    storageClass: ""
    # ReadWriteOnce allows one gateway replica.
    accessMode: ReadWriteOnce

# Single sign-on. Register <publicUrl>/api/sso/callback with the provider. What is empty takes its default.
oidc:
  issuer: "" # SLIPWAY_OIDC_ISSUER
  clientId: "" # SLIPWAY_OIDC_CLIENT_ID
  name: "" # SLIPWAY_OIDC_NAME
  scopes: "" # SLIPWAY_OIDC_SCOPES
  groupsClaim: "" # SLIPWAY_OIDC_GROUPS_CLAIM
  adminGroup: "" # SLIPWAY_OIDC_ADMIN_GROUP

volumes:
  # The folders of nodes in which volumes may lie, such as /data. The cluster refuses the worker any other.
  hostPaths: []

# PEM certificates that the platform and every workload trust, beside the public ones.
privateCa: ""

gateway:
  replicas: 1
  service: { type: ClusterIP }
  # For a cloud role that opens the bucket.
  serviceAccountAnnotations: {}
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 2Gi }
  env: []
worker:
  replicas: 1
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 2Gi }
  env: []
router:
  replicas: 1
  # HTTP is on port 8080 and gRPC on 8081. With type NodePort, nodePort and grpcNodePort choose the nodes' ports.
  service: { type: ClusterIP }
  resources:
    requests: { cpu: 100m, memory: 128Mi }
    limits: { memory: 2Gi }
  env: []
portal:
  replicas: 1
  resources:
    requests: { cpu: 50m, memory: 128Mi }
    limits: { memory: 1Gi }
  env: []

# For the platform's own pods. Workloads get theirs from instance types.
nodeSelector: {}
tolerations: []
priorityClassName: ""
podAnnotations: {}

# Both take their host names from publicUrl and publicServeUrl. Uploads and subscriptions need a proxy that limits
# neither the size nor the duration of a request, and does not buffer.
ingress:
  enabled: false
  className: ""
  annotations: {}
  # gRPC goes to the endpoints' host, through an Ingress and a Service of its own. Both get these annotations too.
  grpcAnnotations:
    nginx.ingress.kubernetes.io/backend-protocol: GRPC
    traefik.ingress.kubernetes.io/service.serversscheme: h2c
  # The certificate of both hosts, where they are https.
  tlsSecretName: slipway-tls
httpRoute:
  enabled: false
  parentRefs: []
  # The worker writes a route for each deployment, with or without the two that "enabled" makes.
  perDeployment: false

metrics:
  serviceMonitor:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar.
  dashboard:
    enabled: false
    labels: { grafana_dashboard: "1" }
