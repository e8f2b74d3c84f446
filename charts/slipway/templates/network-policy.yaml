{{/* Workloads can reach the gateway and the router, which check tokens. These two are not for them. */}}
{{- range $component := compact (list "portal" (ternary "database" "" .Values.trialDatabase.enabled)) }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "slipway.metadata" (list $ $component) | nindent 2 }}
spec:
  podSelector:
    matchLabels:
      {{- include "slipway.selector" (list $ $component) | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: { app.kubernetes.io/instance: {{ $.Release.Name | quote }} }
{{- end }}
