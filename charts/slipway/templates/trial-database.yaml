{{- if .Values.trialDatabase.enabled -}}
{{- $self := list . "database" -}}
{{- $trial := .Values.trialDatabase -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
spec:
  serviceName: {{ include "slipway.name" . }}-database
  selector:
    matchLabels:
      {{- include "slipway.selector" $self | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "slipway.selector" $self | nindent 8 }}
    spec:
      {{- include "slipway.pod" . | nindent 6 }}
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 60
      containers:
        - name: database
          {{- include "slipway.container" . | nindent 10 }}
          command: [slipway, database, serve]
          env:
            {{- include "slipway.secretEnv" (list . "SLIPWAY_DATABASE_URL") | trim | nindent 12 }}
          resources: {{ toJson $trial.resources }}
          ports:
            - { name: postgres, containerPort: 5432 }
          readinessProbe: { tcpSocket: { port: postgres }, periodSeconds: 2 }
          volumeMounts:
            - { name: data, mountPath: /var/lib/slipway }
            - { name: shm, mountPath: /dev/shm }
      volumes:
        - { name: shm, emptyDir: { medium: Memory } }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $trial.storageClass }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests: { storage: {{ $trial.size | quote }} }
---
apiVersion: v1
kind: Service
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
spec:
  selector:
    {{- include "slipway.selector" $self | nindent 4 }}
  ports:
    - { name: postgres, port: 5432 }
{{- end }}
