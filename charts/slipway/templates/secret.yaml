{{- $given := .Values.secrets -}}
{{- if not $given.existingSecret -}}
{{- if ne 1 (len (compact (list $given.databaseUrl $given.databaseUrlFrom .Values.trialDatabase.enabled))) -}}
{{- fail "Choose one database: secrets.databaseUrl, secrets.databaseUrlFrom, or trialDatabase.enabled=true for a trial." -}}
{{- end -}}
{{- $name := include "slipway.name" . -}}
{{- $kept := (lookup "v1" "Secret" .Release.Namespace $name).data | default dict -}}
{{- $settings := dict
  "SLIPWAY_SECRET_KEY" $given.secretKey
  "SLIPWAY_SESSION_KEY" $given.sessionKey
  "SLIPWAY_ROUTING_KEY" $given.routingKey
  "SLIPWAY_ADMIN_PASSWORD" $given.adminPassword -}}
{{- if .Values.trialDatabase.enabled -}}
{{- $_ := set $settings "TRIAL_DATABASE_PASSWORD" "" -}}
{{- end -}}
{{- range $key := keys $settings -}}
{{- $_ := set $settings $key (get $settings $key | default (get $kept $key | b64dec) | default (randAlphaNum 40)) -}}
{{- end -}}
{{- $trialUrl := printf "postgresql://slipway:%s@%s:5432/slipway" (get $settings "TRIAL_DATABASE_PASSWORD") (include "slipway.host" (list . "database")) -}}
{{- $settings = merge $settings (dict
  "SLIPWAY_DATABASE_URL" (ternary $trialUrl $given.databaseUrl .Values.trialDatabase.enabled)
  "SLIPWAY_ADMIN_TOKEN" $given.adminToken
  "SLIPWAY_ENCRYPTION_KEYS" $given.encryptionKeys
  "SLIPWAY_OIDC_CLIENT_SECRET" $given.oidcClientSecret
  "SLIPWAY_REDIS_URL" $given.redisUrl
  "SLIPWAY_PYTHON_INDEX_URL" $given.pythonIndexUrl
  "AWS_ACCESS_KEY_ID" $given.s3AccessKeyId
  "AWS_SECRET_ACCESS_KEY" $given.s3SecretAccessKey) -}}
apiVersion: v1
kind: Secret
metadata:
  name: {{ $name | quote }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "slipway.labels" . | nindent 4 }}
  annotations:
    # The data outlives an uninstall, and cannot be read without these keys.
    helm.sh/resource-policy: keep
data:
  {{- range $key, $value := $settings }}
  {{- if $value }}
  {{ $key }}: {{ b64enc $value }}
  {{- end }}
  {{- end }}
{{- end }}
