{{- if and .Values.httpRoute.perDeployment (not .Values.httpRoute.parentRefs) -}}
{{- fail "httpRoute.perDeployment needs httpRoute.parentRefs: the Gateways that the routes attach to." -}}
{{- end -}}
{{ include "slipway.service" (dict
  "root" .
  "component" "worker"
  "command" (list "node" "dist/worker.js")
  "serviceAccount" (printf "%s-worker" (include "slipway.name" .))
  "env" (dict
    "SLIPWAY_COMPUTE" "kubernetes"
    "SLIPWAY_INSTALLATION" (include "slipway.name" .)
    "SLIPWAY_PUBLIC_URL" .Values.publicUrl
    "SLIPWAY_PUBLIC_SERVE_URL" .Values.publicServeUrl
    "SLIPWAY_ROUTE_PARENTS" (ternary (toJson .Values.httpRoute.parentRefs) "" .Values.httpRoute.perDeployment)
    "SLIPWAY_NAMESPACE" .Release.Namespace
    "SLIPWAY_IMAGE_REPOSITORY" .Values.image.repository
    "SLIPWAY_IMAGE_TAG" (include "slipway.tag" .)
    "SLIPWAY_PULL_SECRETS" (join "," .Values.imagePullSecrets)
    "SLIPWAY_CA_FILE" (ternary "/etc/slipway/ca.crt" "" (ne .Values.privateCa "")))
  "secrets" (list
    "SLIPWAY_DATABASE_URL" "SLIPWAY_REDIS_URL?" "SLIPWAY_SECRET_KEY" "SLIPWAY_ENCRYPTION_KEYS?" "SLIPWAY_PYTHON_INDEX_URL?")
) }}
