{{/* Only the worker talks to Kubernetes. */}}
{{- $name := include "slipway.name" . -}}
{{- $worker := printf "%s-worker" $name -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "slipway.metadata" (list . "worker") | nindent 2 }}
---
# Groups come and go, so these cannot name their namespaces. The admission policy confines every write to them.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $worker }}
  labels:
    {{- include "slipway.labels" . | nindent 4 }}
rules:
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [list, watch, create, patch]
  - apiGroups: [""]
    resources: [resourcequotas]
    verbs: [list, watch, create, patch, update]
  - apiGroups: [""]
    resources: [services]
    verbs: [list, watch, create, patch, update, delete]
  - apiGroups: [networking.k8s.io]
    resources: [networkpolicies]
    verbs: [list, watch, create, patch, update]
  - apiGroups: [policy]
    resources: [poddisruptionbudgets]
    verbs: [list, watch, create, patch, update, delete]
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [get, list, watch, create, patch, delete]
  - apiGroups: [apps]
    resources: [deployments]
    verbs: [get, list, watch, create, patch, update, delete]
  # Patched to say which replica goes first.
  - apiGroups: [""]
    resources: [pods]
    verbs: [list, watch, patch, delete]
  - apiGroups: [""]
    resources: [events, nodes]
    verbs: [list]
  # Never deleted, since they hold users' data.
  - apiGroups: [""]
    resources: [persistentvolumes, persistentvolumeclaims]
    verbs: [get, create, patch]
  # Written and never read. Here and above, a cluster may ask for delete of whoever gives an object a new owner.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [create, patch, delete]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $worker }}
  labels:
    {{- include "slipway.labels" . | nindent 4 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $worker }} }
subjects:
  - { kind: ServiceAccount, name: {{ $worker }}, namespace: {{ .Release.Namespace | quote }} }
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  {{- include "slipway.metadata" (list . "worker") | nindent 2 }}
rules:
  # For the pull secrets that images name.
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get]
  {{- if .Values.httpRoute.perDeployment }}
  - apiGroups: [gateway.networking.k8s.io]
    resources: [httproutes]
    verbs: [list, create, patch, delete]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  {{- include "slipway.metadata" (list . "worker") | nindent 2 }}
roleRef: { apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $worker }} }
subjects:
  - { kind: ServiceAccount, name: {{ $worker }}, namespace: {{ .Release.Namespace | quote }} }
