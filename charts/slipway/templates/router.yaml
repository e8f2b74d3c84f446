{{ include "slipway.service" (dict
  "root" .
  "component" "router"
  "command" (list "node" "dist/router.js")
  "port" 8080
  "readyPath" "/readyz"
  "env" dict
  "secrets" (list "SLIPWAY_ROUTING_KEY")
) }}
