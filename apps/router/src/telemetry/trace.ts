import type { Logger } from '@slipway/service';
import type { Caller } from '../serving/contract.ts';

export type Attributes = Record<string, string | number | undefined>;

/** A span, or only the caller's context where nothing is recorded. */
export interface Trace {
  /** Names and values in turn, which make a model server's spans its children. */
  readonly headers: readonly string[];
  child(name: string, attributes: Attributes, links?: Trace[]): Trace;
  end(status: number, attributes?: Attributes): void;
}

export interface Tracing {
  begin(caller: Caller, name: string, startedAt: number): Trace | undefined;
  stop(): Promise<void>;
}

const TRACEPARENT = /^[\da-f]{2}-[\da-f]{32}-[\da-f]{16}-[\da-f]{2}$/;
const TRACESTATE = /^[\x20-\x7e]{1,512}$/;

function passOn(caller: Caller): Trace | undefined {
  const parent = caller.header('traceparent');
  if (!parent || !TRACEPARENT.test(parent)) return undefined;
  const state = caller.header('tracestate') ?? '';
  const headers = ['traceparent', parent, ...(TRACESTATE.test(state) ? ['tracestate', state] : [])];
  const trace: Trace = { headers, child: () => trace, end() {} };
  return trace;
}

/** Spans are recorded only where OpenTelemetry's own settings name a collector. Its SDK is not even loaded otherwise. */
export async function startTracing(log: Logger, env: NodeJS.ProcessEnv = process.env): Promise<Tracing> {
  const collector = env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT?.trim() || env.OTEL_EXPORTER_OTLP_ENDPOINT?.trim();
  const off = env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true' || env.OTEL_TRACES_EXPORTER?.trim() === 'none';
  if (!collector || off) return { begin: passOn, async stop() {} };
  if ((env.OTEL_EXPORTER_OTLP_TRACES_PROTOCOL ?? env.OTEL_EXPORTER_OTLP_PROTOCOL) === 'grpc') {
    log.warn("traces go by OTLP over HTTP, not gRPC: name the collector's HTTP port, which is usually 4318");
  }
  return (await import('./open-telemetry.ts')).startOpenTelemetry(log);
}
