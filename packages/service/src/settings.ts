import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { durationSchema, memorySchema, nameSchema, toBytes, toSeconds, validate } from '@slipway/specs';
import { z } from 'zod';

const portError = 'must be a port number from 1 to 65535.';
const port = z.coerce.number({ error: portError }).refine((n) => Number.isInteger(n) && n > 0 && n < 65_536, portError);
const seconds = (fallback: string) => durationSchema.default(fallback).transform(toSeconds);

function url(protocol: RegExp, example: string) {
  return z.url({ protocol, error: `must be a URL like ${example}.` }).transform((text) => text.replace(/\/+$/, ''));
}
const folder = z.string().transform((path) => resolve(path.startsWith('~/') ? join(homedir(), path.slice(2)) : path));
const key = z.string().trim().min(32, 'must be at least 32 characters long.').optional();
const list = z.string().transform((text) => text.split(/[\s,]+/).filter(Boolean));
const json = z.string().transform((text): unknown => {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
});
const parentsError = 'must be a JSON list of parentRefs, like [{"name": "edge"}].';
const httpUrl = url(/^https?$/, 'https://slipway.example.com');

/** Used only if it is free, so that an installation that never chose a gRPC port starts beside any other. */
export const DEFAULT_GRPC_PORT = 8081;

export const settingsSchema = z.object({
  SLIPWAY_HOME: folder.prefault('~/.slipway'),
  SLIPWAY_CACHE_DIR: folder.optional(),
  SLIPWAY_HOST: z.string().default('127.0.0.1'),
  SLIPWAY_PORT: port.default(3000),
  SLIPWAY_SERVE_PORT: port.default(8080),
  SLIPWAY_GRPC_PORT: port.optional(),
  SLIPWAY_PUBLIC_URL: httpUrl.optional(),
  SLIPWAY_PUBLIC_SERVE_URL: httpUrl.optional(),
  SLIPWAY_PUBLIC_GRPC_URL: httpUrl.optional(),
  SLIPWAY_ADMIN_PASSWORD: z.string().min(8, 'must be at least 8 characters long.').optional(),
  SLIPWAY_ADMIN_TOKEN: z
    .string()
    .regex(/^[\x21-\x7e]{8,256}$/, 'must be 8 to 256 ASCII characters without spaces.')
    .optional(),
  SLIPWAY_DATABASE_URL: url(/^postgres(ql)?$/, 'postgresql://user:password@host/slipway').optional(),
  SLIPWAY_STORAGE_URL: url(/^(file|s3)$/, 'file:///srv/slipway or s3://bucket/prefix').optional(),
  SLIPWAY_COLLECT_AFTER: z
    .union([z.literal('never'), seconds('7d')], { error: 'must be a duration, like "7d", or "never".' })
    .prefault('7d'),
  SLIPWAY_REDIS_URL: url(/^rediss?$/, 'redis://:password@host:6379').optional(),
  SLIPWAY_COMPUTE: z.enum(['local', 'kubernetes']).default('local'),
  SLIPWAY_INSTALLATION: nameSchema.max(30, 'must be at most 30 characters long.').default('slipway'),
  SLIPWAY_SECRET_KEY: key,
  SLIPWAY_ENCRYPTION_KEYS: list
    .refine(
      (keys) => keys.every(({ length }) => length >= 32),
      'must be keys of at least 32 characters, with commas between.',
    )
    .prefault(''),
  SLIPWAY_SESSION_KEY: key,
  SLIPWAY_ROUTING_KEY: key,
  SLIPWAY_TRUSTED_PROXIES: z.string().default('loopback'),
  SLIPWAY_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
  SLIPWAY_HF_ENDPOINT: httpUrl.prefault('https://huggingface.co'),
  SLIPWAY_ROUTER_MAX_STALE: seconds('24h'),
  SLIPWAY_ROUTER_MEMORY: memorySchema.default('512Mi').transform(toBytes),

  // Single sign-on.
  SLIPWAY_OIDC_ISSUER: z
    .url({ protocol: /^https?$/, error: 'must be a URL like https://id.example.com/realms/main.' })
    .optional(),
  SLIPWAY_OIDC_CLIENT_ID: z.string().default('slipway'),
  SLIPWAY_OIDC_CLIENT_SECRET: z.string().optional(),
  SLIPWAY_OIDC_NAME: z.string().default('single sign-on'),
  SLIPWAY_OIDC_SCOPES: list.prefault('openid profile email'),
  SLIPWAY_OIDC_GROUPS_CLAIM: z.string().default('groups'),
  SLIPWAY_OIDC_ADMIN_GROUP: z.string().optional(),

  // For workloads on Kubernetes.
  SLIPWAY_NAMESPACE: z.string().default('slipway'),
  SLIPWAY_IMAGE_REPOSITORY: z.string().optional(),
  SLIPWAY_IMAGE_TAG: z.string().optional(),
  SLIPWAY_PULL_SECRETS: list.prefault(''),
  SLIPWAY_CA_FILE: z.string().optional(),
  SLIPWAY_PYTHON_INDEX_URL: url(/^(https?|file)$/, 'https://packages.example.com/simple').optional(),
  SLIPWAY_ROUTE_PARENTS: json
    .pipe(z.array(z.looseObject({ name: z.string(parentsError) }, parentsError), parentsError).min(1, parentsError))
    .optional(),

  // How the services find each other. `slipway up` sets these.
  SLIPWAY_GATEWAY_URL: httpUrl.optional(),
  SLIPWAY_ROUTER_URL: httpUrl.optional(),
  SLIPWAY_PORTAL_URL: httpUrl.optional(),
  SLIPWAY_SESSION_COOKIE: z
    .string()
    .regex(/^[\w-]+$/, 'must be letters, digits, hyphens and underscores.')
    .optional(),
  SLIPWAY_METRICS_PORT: port.optional(),
});

export type Settings = z.infer<typeof settingsSchema>;

/** Reads and checks the settings. A variable that is set but empty counts as unset. */
export function readSettings(env: NodeJS.ProcessEnv = process.env): Settings {
  return validate(settingsSchema, Object.fromEntries(Object.entries(env).filter(([, value]) => value?.trim())));
}

/** The address at which this machine reaches something that listens on `host`. */
export function originOf(host: string, listenPort: number): string {
  const reachable = host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host;
  return `http://${reachable.includes(':') ? `[${reachable}]` : reachable}:${listenPort}`;
}

export interface Addresses {
  /** The portal and the API, as users reach them. */
  publicUrl: string;
  /** The endpoints, as users reach them. */
  publicServeUrl: string;
  /** The same over gRPC, whose clients take `host:port` and are told apart whether to use TLS. */
  publicGrpc: { address: string; tls: boolean };
  gatewayUrl: string;
  routerUrl: string;
}

/** A proxy in front of the serve port is not taken to carry gRPC, so only its host name counts. */
function publicGrpcOf(settings: Settings, serveUrl: string): Addresses['publicGrpc'] {
  const direct = `http://${new URL(serveUrl).hostname}:${settings.SLIPWAY_GRPC_PORT ?? DEFAULT_GRPC_PORT}`;
  const { protocol, hostname, port } = new URL(settings.SLIPWAY_PUBLIC_GRPC_URL ?? direct);
  const tls = protocol === 'https:';
  return { address: `${hostname}:${port || (tls ? 443 : 80)}`, tls };
}

export function addressesOf(settings: Settings): Addresses {
  const gateway = originOf(settings.SLIPWAY_HOST, settings.SLIPWAY_PORT);
  const router = originOf(settings.SLIPWAY_HOST, settings.SLIPWAY_SERVE_PORT);
  const publicServeUrl = settings.SLIPWAY_PUBLIC_SERVE_URL ?? router;
  return {
    publicUrl: settings.SLIPWAY_PUBLIC_URL ?? gateway,
    publicServeUrl,
    publicGrpc: publicGrpcOf(settings, publicServeUrl),
    gatewayUrl: settings.SLIPWAY_GATEWAY_URL ?? gateway,
    routerUrl: settings.SLIPWAY_ROUTER_URL ?? router,
  };
}
