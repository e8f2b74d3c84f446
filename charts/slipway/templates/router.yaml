{{ include "slipway.service" (dict
  "root" .
  "component" "router"
  "command" (list "node" "dist/router.js")
  "port" 8080
  "grpcPort" 8081
  "readyPath" "/readyz"
  "env" (dict "SLIPWAY_GRPC_PORT" 8081 "SLIPWAY_PUBLIC_SERVE_URL" .Values.publicServeUrl)
  "secrets" (list "SLIPWAY_ROUTING_KEY")
) }}
