{{- $name := include "slipway.name" . -}}
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: {{ $name }}-worker
  labels:
    {{- include "slipway.labels" . | nindent 4 }}
spec:
  failurePolicy: Fail
  matchConstraints:
    resourceRules:
      - apiGroups: ["", apps, batch, networking.k8s.io, policy]
        apiVersions: [v1]
        operations: [CREATE, UPDATE, DELETE]
        resources: [namespaces, resourcequotas, services, networkpolicies, jobs, deployments, poddisruptionbudgets, pods, secrets]
  matchConditions:
    - name: by-the-worker
      expression: request.userInfo.username == 'system:serviceaccount:{{ .Release.Namespace }}:{{ $name }}-worker'
  variables:
    - name: isNamespace
      expression: request.resource.resource == 'namespaces'
  validations:
    - message: Slipway's worker may change only the namespaces of its groups.
      expression: >-
        (variables.isNamespace ? request.name : request.namespace).startsWith('{{ $name }}--')
    - message: A group's namespace must enforce a Pod Security Standard.
      expression: >-
        !variables.isNamespace
        || object.metadata.?labels[?'pod-security.kubernetes.io/enforce'].orValue('') in ['baseline', 'restricted']
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: {{ $name }}-worker
  labels:
    {{- include "slipway.labels" . | nindent 4 }}
spec:
  policyName: {{ $name }}-worker
  validationActions: [Deny]
