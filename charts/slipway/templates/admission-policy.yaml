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
        resources:
          [namespaces, resourcequotas, services, networkpolicies, jobs, deployments, poddisruptionbudgets, pods, secrets,
           persistentvolumes, persistentvolumeclaims]
  matchConditions:
    - name: by-the-worker
      expression: request.userInfo.username == 'system:serviceaccount:{{ .Release.Namespace }}:{{ $name }}-worker'
  variables:
    - name: isNamespace
      expression: request.resource.resource == 'namespaces'
    - name: isVolume
      expression: request.resource.resource == 'persistentvolumes'
    - name: nodePath
      expression: >-
        variables.isVolume ? object.spec.?hostPath.path.orValue(object.spec.?local.path.orValue('')) : ''
  validations:
    - message: Slipway's worker may change only the namespaces of its groups.
      expression: >-
        (variables.isNamespace || variables.isVolume ? request.name : request.namespace).startsWith('{{ $name }}--')
    - message: A group's namespace must enforce a Pod Security Standard.
      expression: >-
        !variables.isNamespace
        || object.metadata.?labels[?'pod-security.kubernetes.io/enforce'].orValue('') in ['baseline', 'restricted']
    - message: A PersistentVolume of Slipway's must be reserved for one of its groups, and must never delete its data.
      expression: >-
        !variables.isVolume
        || (object.spec.?claimRef.?namespace.orValue('').startsWith('{{ $name }}--')
        && object.spec.persistentVolumeReclaimPolicy == 'Retain')
    {{- $folders := list }}
    {{- range .Values.volumes.hostPaths }}
    {{- $folders = append $folders (printf "%s/" (trimSuffix "/" .)) }}
    {{- end }}
    # Otherwise the worker could give a pod the whole node.
    - message: A volume may lie only in a folder that the chart's volumes.hostPaths names.
      expression: >-
        variables.nodePath == '' || {{ toJson $folders }}.exists(folder, (variables.nodePath + '/').startsWith(folder))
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
