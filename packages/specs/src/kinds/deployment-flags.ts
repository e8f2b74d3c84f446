/** The CLI's flags that each set one field of a deployment. The portal spells its command lines from the same lists. */
import { strategies } from './deployment-operation.ts';

export interface SpecFlag {
  /** Without its dashes. */
  name: string;
  /** The field, such as `replicas.min`. */
  path: string;
  /** What help calls its value. Null for a switch, which `--no-<name>` turns off. */
  argument: string | null;
  help: string;
  takes: 'text' | 'whole' | 'decimal' | 'decimals' | readonly string[];
}

const flagOf =
  (takes: SpecFlag['takes']) =>
  (name: string, argument: string | null, path: string, help: string): SpecFlag => ({
    name,
    argument,
    path,
    help,
    takes,
  });
const [text, whole, decimal] = [flagOf('text'), flagOf('whole'), flagOf('decimal')];

export const serverFlags: SpecFlag[] = [
  text('model-uri', 'uri', 'modelUri', 'like models:/<name>@<alias>, files:///<path>, s3://... or hf://...'),
  text('model-secret', 'name', 'modelSecret', 'the secret with the credentials for that URI'),
  text('follow', null, 'followAlias', 'with an alias as the model: roll out a new revision whenever the alias moves'),
  text('runtime', 'name', 'runtime', "the model server (default: chosen from the model's files)"),
  text('server', 'name', 'server', 'host the model on this shared server, with no replicas of its own'),
  text('shared', 'memory', 'shared.memoryBudget', 'make it a shared server, whose loaded models may take this much'),
  text('instance-type', 'name', 'instanceType', 'what each replica reserves (default: small)'),
  whole('max-batch-size', 'rows', 'batching.maxSize', 'rows in one call of the model (default: 64)'),
  decimal('max-batch-wait-ms', 'ms', 'batching.maxWaitMs', 'how long a request may wait for others (default: 0)'),
  text('row-wise', null, 'batching.rowWise', "each row's answer depends on that row alone, so requests may be batched"),
  text('allow-cpu-fallback', null, 'allowCpuFallback', 'serve from the CPU if the reserved GPU cannot be used'),
  text('ready-timeout', 'duration', 'readyTimeout', 'how long the model may take to load (default: 10m)'),
];

export const scalingFlags: SpecFlag[] = [
  whole('replicas', 'count', 'replicas.min', 'how many to keep running; with 0 it stops when idle (default: 1)'),
  whole('max-replicas', 'count', 'replicas.max', 'how many there may be under load'),
  decimal('concurrency', 'count', 'replicas.concurrency', 'requests under way that one replica is for (default: 8)'),
  text('scale-down-after', 'duration', 'replicas.scaleDownAfter', 'how long a spare replica is kept (default: 5m)'),
];

export const endpointFlags: SpecFlag[] = [
  flagOf(['private', 'public'])('access', 'who', 'endpoint.access', 'a public endpoint asks for no token'),
  decimal('rate-limit', 'count', 'endpoint.rateLimit.perSecond', 'requests a second, for each caller'),
  whole('rate-burst', 'count', 'endpoint.rateLimit.burst', "requests at once (default: one second's worth)"),
  text('cache', 'duration', 'endpoint.cache.ttl', 'answer a repeated request from memory, for this long'),
  text('cache-size', 'size', 'endpoint.cache.maxSize', 'how much the cache holds (default: 32Mi)'),
  text('max-body', 'size', 'endpoint.maxBody', 'a larger request gets 413 (default: 64Mi)'),
  whole('max-queue', 'count', 'endpoint.maxQueue', 'requests under way; more get 429 (default: 1024)'),
  text('timeout', 'duration', 'endpoint.timeout', 'a slower reply gets 504 (default: 60s)'),
];

export const rolloutFlags: SpecFlag[] = [
  flagOf(strategies)('strategy', 'name', 'strategy', 'how a new revision takes over'),
  flagOf('decimals')('canary-steps', 'percents', 'canary.steps', "a canary's shares, like 10,50 (default: 10)"),
  text('canary-interval', 'duration', 'canary.interval', 'how long each step lasts (default: until you promote it)'),
  text('sticky-header', 'name', 'canary.stickyHeader', 'requests that agree in it go to the same revision'),
  decimal('max-error-rate', 'share', 'canary.maxErrorRate', 'roll a canary back above this share of failures'),
  decimal('max-latency-ms', 'ms', 'canary.maxLatencyMs', 'roll a canary back above this 95th percentile'),
  whole('min-requests', 'count', 'canary.minRequests', 'how many it takes to judge a step (default: 20)'),
  decimal('shadow-percent', 'percent', 'shadow.percent', 'the share of requests that a shadow gets (default: 100)'),
  decimal('shadow-tolerance', 'number', 'shadow.tolerance', 'floats agree within this (default: 1e-6)'),
];

export const operationFlags = [...scalingFlags, ...endpointFlags, ...rolloutFlags];
export const deploymentFlags = [...serverFlags, ...operationFlags];

/** A limit, a cache or a shared server goes as a whole with the flag that makes it. */
export function unsetPathOf({ name, path }: SpecFlag): string {
  return ['rate-limit', 'cache', 'shared'].includes(name) ? path.replace(/\.\w+$/, '') : path;
}
