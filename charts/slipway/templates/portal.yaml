{{ include "slipway.service" (dict
  "root" .
  "component" "portal"
  "command" (list "node" "dist/portal/apps/portal/server.js")
  "port" 3000
  "readyPath" "/icon.svg"
  "env" (dict
    "HOSTNAME" "0.0.0.0"
    "PORT" 3000
    "SLIPWAY_PUBLIC_URL" .Values.publicUrl
    "SLIPWAY_SESSION_COOKIE" (printf "%s-session" (include "slipway.name" .)))
  "secrets" (list "SLIPWAY_SESSION_KEY")
  "moreEnv" (list (dict "name" "AUTH_SECRET" "value" "$(SLIPWAY_SESSION_KEY)"))
) }}
