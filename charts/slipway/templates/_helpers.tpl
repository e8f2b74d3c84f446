{{/* The installation's name: it starts the names of the release's objects and of its groups' namespaces. */}}
{{- define "slipway.name" -}}
{{- if or (gt (len .Release.Name) 30) (not (regexMatch "^[a-z0-9]+(-[a-z0-9]+)*$" .Release.Name)) -}}
{{- fail "The release's name must be up to 30 lowercase letters, digits and single hyphens." -}}
{{- end -}}
{{- .Release.Name -}}
{{- end -}}

{{- define "slipway.tag" -}}
{{- .Values.image.tag | default .Chart.AppVersion -}}
{{- end -}}

{{- define "slipway.secretName" -}}
{{- .Values.secrets.existingSecret | default (include "slipway.name" .) -}}
{{- end -}}

{{- define "slipway.grpcUrl" -}}
{{- if .Values.publicGrpcUrl -}}
{{- .Values.publicGrpcUrl -}}
{{- else if or .Values.ingress.enabled .Values.httpRoute.enabled -}}
{{- .Values.publicServeUrl -}}
{{- else -}}
{{- $host := regexReplaceAll ":[0-9]+$" (urlParse .Values.publicServeUrl).host "" -}}
{{- printf "http://%s:%d" $host (int (dig "service" "grpcNodePort" 0 .Values.router | default 8081)) -}}
{{- end -}}
{{- end -}}

{{- define "slipway.labels" -}}
app.kubernetes.io/name: slipway
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version }}
{{- end -}}

{{/* Takes (list $ component). */}}
{{- define "slipway.selector" -}}
app.kubernetes.io/name: slipway
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* Takes (list $ component). */}}
{{- define "slipway.metadata" -}}
name: {{ include "slipway.name" (first .) }}-{{ last . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "slipway.labels" (first .) | nindent 2 }}
  app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* A service's host name, short enough for any cluster domain. Takes (list $ component). */}}
{{- define "slipway.host" -}}
{{ include "slipway.name" (first .) }}-{{ last . }}.{{ (first .).Release.Namespace }}.svc
{{- end -}}

{{/* What all of the platform's pods have in common. */}}
{{- define "slipway.pod" -}}
# A Service named slipway-gateway would otherwise set variables that look like settings.
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile: { type: RuntimeDefault }
{{- with .Values.imagePullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ . | quote }}
  {{- end }}
{{- end }}
{{- with .Values.nodeSelector }}
nodeSelector: {{ toJson . }}
{{- end }}
{{- with .Values.tolerations }}
tolerations: {{ toJson . }}
{{- end }}
{{- with .Values.priorityClassName }}
priorityClassName: {{ . | quote }}
{{- end }}
{{- end -}}

{{- define "slipway.container" -}}
image: {{ printf "%s/platform:%s" .Values.image.repository (include "slipway.tag" .) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
terminationMessagePolicy: FallbackToLogsOnError
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* Variables from the Secret. Takes (list $ name...); a name that ends in ? may be missing there. */}}
{{- define "slipway.secretEnv" -}}
{{- $root := first . -}}
{{- range rest . }}
{{- $source := dict "name" (include "slipway.secretName" $root) "key" (trimSuffix "?" .) "optional" (hasSuffix "?" .) }}
{{- if eq . "SLIPWAY_DATABASE_URL" }}{{ $source = $root.Values.secrets.databaseUrlFrom | default $source }}{{ end }}
- name: {{ trimSuffix "?" . }}
  valueFrom:
    secretKeyRef: {{ toJson $source }}
{{- end }}
{{- end -}}

{{/* Takes a dict of plain variables, and leaves out those that are empty. */}}
{{- define "slipway.plainEnv" -}}
{{- range $name, $value := . }}
{{- if $value }}
- { name: {{ $name }}, value: {{ $value | toString | quote }} }
{{- end }}
{{- end }}
{{- end -}}
