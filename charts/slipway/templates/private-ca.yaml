{{- if .Values.privateCa -}}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "slipway.metadata" (list . "ca") | nindent 2 }}
data:
  ca.crt: {{ toJson .Values.privateCa }}
{{- end }}
