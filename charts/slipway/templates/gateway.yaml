{{- $name := include "slipway.name" . -}}
{{- $volume := .Values.storage.volume -}}
{{- $claim := ternary ($volume.existingClaim | default (printf "%s-files" $name)) "" (empty .Values.storage.url) -}}
{{- if and $claim (eq $volume.accessMode "ReadWriteOnce") (gt (int .Values.gateway.replicas) 1) -}}
{{- fail "Several gateways need storage.url or a ReadWriteMany volume. Tied to one node, they would block its drain." -}}
{{- end -}}
{{ include "slipway.service" (dict
  "root" .
  "component" "gateway"
  "command" (list "node" "dist/gateway.js")
  "port" 3000
  "readyPath" "/readyz"
  "serviceAccount" (printf "%s-gateway" $name)
  "claim" $claim
  "env" (dict
    "SLIPWAY_INSTALLATION" $name
    "SLIPWAY_PUBLIC_URL" .Values.publicUrl
    "SLIPWAY_PUBLIC_SERVE_URL" .Values.publicServeUrl
    "SLIPWAY_PUBLIC_GRPC_URL" (include "slipway.grpcUrl" .)
    "SLIPWAY_PORTAL_URL" (printf "http://%s:3000" (include "slipway.host" (list . "portal")))
    "SLIPWAY_ROUTER_URL" (printf "http://%s:8080" (include "slipway.host" (list . "router")))
    "SLIPWAY_SESSION_COOKIE" (printf "%s-session" $name)
    "SLIPWAY_OIDC_ISSUER" .Values.oidc.issuer
    "SLIPWAY_OIDC_CLIENT_ID" .Values.oidc.clientId
    "SLIPWAY_OIDC_NAME" .Values.oidc.name
    "SLIPWAY_OIDC_SCOPES" .Values.oidc.scopes
    "SLIPWAY_OIDC_GROUPS_CLAIM" .Values.oidc.groupsClaim
    "SLIPWAY_OIDC_ADMIN_GROUP" .Values.oidc.adminGroup
    "SLIPWAY_STORAGE_URL" .Values.storage.url
    "SLIPWAY_TRUSTED_PROXIES" .Values.trustedProxies)
  "secrets" (list
    "SLIPWAY_DATABASE_URL" "SLIPWAY_REDIS_URL?" "SLIPWAY_SECRET_KEY" "SLIPWAY_SESSION_KEY" "SLIPWAY_ROUTING_KEY"
    "SLIPWAY_ADMIN_PASSWORD?" "SLIPWAY_ADMIN_TOKEN?" "AWS_ACCESS_KEY_ID?" "AWS_SECRET_ACCESS_KEY?"
    "SLIPWAY_ENCRYPTION_KEYS?" "SLIPWAY_OIDC_CLIENT_SECRET?")
) }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "slipway.metadata" (list . "gateway") | nindent 2 }}
  annotations: {{ toJson .Values.gateway.serviceAccountAnnotations }}
automountServiceAccountToken: false
{{- if and $claim (not $volume.existingClaim) }}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "slipway.metadata" (list . "files") | nindent 2 }}
  annotations:
    helm.sh/resource-policy: keep
spec:
  accessModes: [{{ $volume.accessMode }}]
  {{- with $volume.storageClass }}
  storageClassName: {{ . | quote }}
  {{- end }}
  resources:
    requests: { storage: {{ $volume.size | quote }} }
{{- end }}
