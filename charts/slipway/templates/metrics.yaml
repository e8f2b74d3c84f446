{{- $self := list . "metrics" -}}
# Reaches every pod of the release that has a port named metrics.
apiVersion: v1
kind: Service
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
spec:
  clusterIP: None
  publishNotReadyAddresses: true
  selector:
    app.kubernetes.io/name: slipway
    app.kubernetes.io/instance: {{ .Release.Name | quote }}
  ports:
    - { name: metrics, port: 9090, targetPort: metrics }
{{- if .Values.metrics.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
    {{- with .Values.metrics.serviceMonitor.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "slipway.selector" $self | nindent 6 }}
  endpoints:
    # The metrics have a label `service` of their own, which says which of the services they are from.
    - { port: metrics, honorLabels: true }
{{- end }}
{{- if .Values.metrics.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "slipway.metadata" (list . "dashboard") | nindent 2 }}
    {{- with .Values.metrics.dashboard.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
data:
  slipway.json: {{ .Files.Get "dashboards/slipway.json" | toJson }}
{{- end }}
