{{- $name := include "slipway.name" . -}}
{{- $main := urlParse .Values.publicUrl -}}
{{- $serve := urlParse .Values.publicServeUrl -}}
{{- $backends := list
  (dict "url" $main "component" "gateway" "port" 3000)
  (dict "url" $serve "component" "router" "port" 8080) -}}
{{- if and (or .Values.ingress.enabled .Values.httpRoute.enabled) (eq $main.hostname $serve.hostname) -}}
{{- fail "Set publicUrl and publicServeUrl to two different host names: the routes are made from them." -}}
{{- end -}}
{{- if .Values.ingress.enabled }}
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "slipway.metadata" (list . "ingress") | nindent 2 }}
  annotations: {{ toJson .Values.ingress.annotations }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . | quote }}
  {{- end }}
  {{- $secure := list }}
  {{- range $backends }}{{ if eq .url.scheme "https" }}{{ $secure = append $secure .url.hostname }}{{ end }}{{ end }}
  {{- if $secure }}
  tls:
    - { hosts: {{ toJson $secure }}, secretName: {{ .Values.ingress.tlsSecretName | quote }} }
  {{- end }}
  rules:
    {{- range $backends }}
    - host: {{ .url.hostname | quote }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: {{ $name }}-{{ .component }}, port: { name: http } }
    {{- end }}
---
# Controllers choose the protocol to the pods for a whole Ingress or a whole Service. The certificate is the one above.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "slipway.metadata" (list . "grpc") | nindent 2 }}
  annotations: {{ toJson (merge (dict) .Values.ingress.grpcAnnotations .Values.ingress.annotations) }}
spec:
  {{- with .Values.ingress.className }}
  ingressClassName: {{ . | quote }}
  {{- end }}
  rules:
    - host: {{ $serve.hostname | quote }}
      http:
        paths:
          # With strict path checks, ingress-nginx refuses a dot in a path of type Prefix.
          - path: /inference.GRPCInferenceService/
            pathType: ImplementationSpecific
            backend:
              service: { name: {{ $name }}-grpc, port: { name: grpc } }
---
apiVersion: v1
kind: Service
metadata:
  {{- include "slipway.metadata" (list . "grpc") | nindent 2 }}
  annotations: {{ toJson .Values.ingress.grpcAnnotations }}
spec:
  selector:
    {{- include "slipway.selector" (list . "router") | nindent 4 }}
  ports:
    - { name: grpc, port: 8081, targetPort: grpc, appProtocol: kubernetes.io/h2c }
{{- end }}
{{- if .Values.httpRoute.enabled }}
{{- range $backends }}
---
apiVersion: gateway.networking.k8s.io/v1
kind: HTTPRoute
metadata:
  {{- include "slipway.metadata" (list $ .component) | nindent 2 }}
spec:
  parentRefs: {{ toJson $.Values.httpRoute.parentRefs }}
  hostnames: [{{ .url.hostname | quote }}]
  rules:
    - backendRefs:
        - { name: {{ $name }}-{{ .component }}, port: {{ .port }} }
      # No limit: uploads and subscriptions last.
      timeouts: { request: 0s }
    {{- if eq .component "router" }}
    # A GRPCRoute may not share its host name with an HTTPRoute.
    - matches:
        - path: { type: PathPrefix, value: /inference.GRPCInferenceService }
      backendRefs:
        - { name: {{ $name }}-router, port: 8081 }
      timeouts: { request: 0s }
    {{- end }}
{{- end }}
{{- end }}
