{{/* A hook runs before the release's own objects exist, so what it needs of them comes in a Secret of its own. */}}
{{- /* A trial's database is not there before the install either, and migrates itself. */ -}}
{{- $when := ternary "pre-upgrade" "pre-install,pre-upgrade" .Values.trialDatabase.enabled -}}
{{- $own := printf "%s-migrate" (include "slipway.name" .) -}}
{{- $url := ternary .Values.secrets.databaseUrl "" (empty .Values.secrets.existingSecret) -}}
apiVersion: v1
kind: Secret
metadata:
  {{- include "slipway.metadata" (list . "migrate") | nindent 2 }}
  annotations:
    helm.sh/hook: {{ $when }}
    helm.sh/hook-weight: "-1"
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
data:
  SLIPWAY_DATABASE_URL: {{ b64enc $url | quote }}
  ca.crt: {{ b64enc .Values.privateCa | quote }}
---
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "slipway.metadata" (list . "migrate") | nindent 2 }}
  annotations:
    helm.sh/hook: {{ $when }}
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  # Some five minutes, for a database that is itself being installed.
  backoffLimit: 5
  template:
    metadata:
      labels:
        {{- include "slipway.selector" (list . "migrate") | nindent 8 }}
    spec:
      {{- include "slipway.pod" . | nindent 6 }}
      automountServiceAccountToken: false
      restartPolicy: Never
      containers:
        - name: migrate
          {{- include "slipway.container" . | nindent 10 }}
          command: [slipway, database, migrate]
          env:
            {{- if $url }}
            - name: SLIPWAY_DATABASE_URL
              valueFrom:
                secretKeyRef: { name: {{ $own }}, key: SLIPWAY_DATABASE_URL }
            {{- else }}
            {{- include "slipway.secretEnv" (list . "SLIPWAY_DATABASE_URL") | trim | nindent 12 }}
            {{- end }}
            {{- if .Values.privateCa }}
            - { name: NODE_EXTRA_CA_CERTS, value: /etc/slipway/ca.crt }
            {{- end }}
          resources: {{ toJson .Values.worker.resources }}
          volumeMounts:
            - { name: ca, mountPath: /etc/slipway, readOnly: true }
      volumes:
        - name: ca
          secret: { secretName: {{ $own }}, items: [{ key: ca.crt, path: ca.crt }] }
