import {
  type Context,
  defaultTextMapSetter,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type Tracer,
  trace,
} from '@opentelemetry/api';
import { setGlobalErrorHandler, W3CTraceContextPropagator } from '@opentelemetry/core';
import { OTLPTraceExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { defaultResource, detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import type { Logger } from '@slipway/service';
import { messageOf } from '@slipway/specs';
import type { Caller } from '../serving/contract.ts';
import type { Attributes, Trace, Tracing } from './trace.ts';

const FLUSH_DEADLINE_MS = 2000;
const propagator = new W3CTraceContextPropagator();
const fromCaller = { get: (caller: Caller, name: string) => caller.header(name), keys: () => [] };

class RecordedTrace implements Trace {
  readonly #tracer: Tracer;
  readonly #span: Span;
  readonly #context: Context;

  constructor(tracer: Tracer, span: Span) {
    this.#tracer = tracer;
    this.#span = span;
    this.#context = trace.setSpan(ROOT_CONTEXT, span);
  }

  get headers(): string[] {
    const headers: Record<string, string> = {};
    propagator.inject(this.#context, headers, defaultTextMapSetter);
    return Object.entries(headers).flat();
  }

  child(name: string, attributes: Attributes, others: Trace[] = []): Trace {
    const kind = 'url.full' in attributes ? SpanKind.CLIENT : SpanKind.INTERNAL;
    const links = others.map((other) => ({ context: (other as RecordedTrace).#span.spanContext() }));
    return new RecordedTrace(this.#tracer, this.#tracer.startSpan(name, { kind, attributes, links }, this.#context));
  }

  end(status: number, attributes?: Attributes): void {
    this.#span.setAttributes({ ...attributes, 'http.response.status_code': status });
    if (status >= 500) this.#span.setStatus({ code: SpanStatusCode.ERROR });
    this.#span.end();
  }
}

/** The SDK reads its `OTEL_` settings itself. Of its detectors only that of the variables runs, so nothing is probed. */
export function startOpenTelemetry(log: Logger): Tracing {
  setGlobalErrorHandler((error) => log.warn({ cause: messageOf(error) }, 'could not export traces'));
  const provider = new BasicTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': 'slipway-router' }))
      .merge(detectResources({ detectors: [envDetector] })),
    spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
  });
  const tracer = provider.getTracer('slipway-router');
  return {
    begin(caller, name, startTime) {
      const parent = propagator.extract(ROOT_CONTEXT, caller, fromCaller);
      return new RecordedTrace(tracer, tracer.startSpan(name, { kind: SpanKind.SERVER, startTime }, parent));
    },
    async stop() {
      const late = new Promise((resolve) => setTimeout(resolve, FLUSH_DEADLINE_MS).unref());
      await Promise.race([provider.shutdown().catch(() => {}), late]);
    },
  };
}
