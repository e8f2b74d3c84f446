{{/*
The Deployment, disruption budget and Service of one of the four services. Takes a dict:
  root, component, command, env (plain variables), secrets (names for slipway.secretEnv),
  port and readyPath (if it takes requests), grpcPort, serviceAccount (if it has one), claim (if it stores files).
*/}}
{{- define "slipway.service" -}}
{{- $root := .root -}}
{{- $self := list $root .component -}}
{{- $values := get $root.Values .component -}}
{{- $hasMetrics := ne .component "portal" -}}
{{- $common := dict "SLIPWAY_LOG_LEVEL" $root.Values.logLevel "SLIPWAY_METRICS_PORT" 9090 -}}
{{- $_ := set $common "SLIPWAY_GATEWAY_URL" (printf "http://%s:3000" (include "slipway.host" (list $root "gateway"))) -}}
{{- $_ := set $common "NODE_EXTRA_CA_CERTS" (ternary "/etc/slipway/ca.crt" "" (ne $root.Values.privateCa "")) -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
spec:
  replicas: {{ $values.replicas }}
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      {{- include "slipway.selector" $self | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "slipway.selector" $self | nindent 8 }}
      annotations:
        # Pods read these once, so a change has to replace them.
        slipway/settings: {{ list $root.Values.secrets $root.Values.privateCa $root.Values.trialDatabase.enabled | toJson | sha256sum }}
        {{- with $root.Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "slipway.pod" $root | nindent 6 }}
      {{- with .serviceAccount }}
      serviceAccountName: {{ . }}
      {{- end }}
      automountServiceAccountToken: {{ eq .component "worker" }}
      {{- if and .claim (eq $root.Values.storage.volume.accessMode "ReadWriteOnce") }}
      # During an upgrade two pods use the volume, which only one node can mount.
      affinity:
        podAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  {{- include "slipway.selector" $self | nindent 18 }}
      {{- else }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "slipway.selector" $self | nindent 14 }}
      {{- end }}
      containers:
        - name: {{ .component }}
          {{- include "slipway.container" $root | nindent 10 }}
          command: {{ toJson .command }}
          env:
            {{- include "slipway.plainEnv" (merge .env $common) | trim | nindent 12 }}
            {{- include "slipway.secretEnv" (prepend .secrets $root) | trim | nindent 12 }}
            {{- with .moreEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
            {{- with $values.env }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          resources: {{ toJson $values.resources }}
          ports:
            {{- with .port }}
            - { name: http, containerPort: {{ . }} }
            {{- end }}
            {{- with .grpcPort }}
            - { name: grpc, containerPort: {{ . }} }
            {{- end }}
            {{- if $hasMetrics }}
            - { name: metrics, containerPort: 9090 }
            {{- end }}
          {{- $alive := ternary (dict "port" "metrics" "path" "/healthz") (dict "port" "http" "path" .readyPath) $hasMetrics }}
          startupProbe: { httpGet: {{ toJson $alive }}, periodSeconds: 1, failureThreshold: 240, timeoutSeconds: 5 }
          livenessProbe: { httpGet: {{ toJson $alive }}, periodSeconds: 10, failureThreshold: 6, timeoutSeconds: 5 }
          {{- if .port }}
          readinessProbe: { httpGet: { port: http, path: {{ .readyPath }} }, periodSeconds: 3, timeoutSeconds: 5 }
          # Requests keep coming until every proxy has heard that the pod is going.
          lifecycle: { preStop: { sleep: { seconds: 5 } } }
          {{- end }}
          volumeMounts:
            - { name: home, mountPath: /var/lib/slipway }
            - { name: tmp, mountPath: /tmp }
            {{- if .claim }}
            - { name: files, mountPath: /var/lib/slipway/files }
            {{- end }}
            {{- if $root.Values.privateCa }}
            - { name: ca, mountPath: /etc/slipway, readOnly: true }
            {{- end }}
      volumes:
        - { name: home, emptyDir: {} }
        - { name: tmp, emptyDir: {} }
        {{- with .claim }}
        - { name: files, persistentVolumeClaim: { claimName: {{ . | quote }} } }
        {{- end }}
        {{- if $root.Values.privateCa }}
        - { name: ca, configMap: { name: {{ include "slipway.name" $root }}-ca } }
        {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "slipway.selector" $self | nindent 6 }}
{{- if .port }}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "slipway.metadata" $self | nindent 2 }}
  {{- with dig "service" "annotations" dict $values }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  type: {{ dig "service" "type" "ClusterIP" $values }}
  selector:
    {{- include "slipway.selector" $self | nindent 4 }}
  ports:
    - name: http
      port: {{ .port }}
      targetPort: http
      {{- with dig "service" "nodePort" 0 $values }}
      nodePort: {{ . }}
      {{- end }}
    {{- with .grpcPort }}
    - name: grpc
      port: {{ . }}
      targetPort: grpc
      appProtocol: kubernetes.io/h2c
      {{- with dig "service" "grpcNodePort" 0 $values }}
      nodePort: {{ . }}
      {{- end }}
    {{- end }}
{{- end }}
{{- end -}}
