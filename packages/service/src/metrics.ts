import { once } from 'node:events';
import { createServer } from 'node:http';
import { collectDefaultMetrics, Registry } from 'prom-client';

/** A registry that also takes metrics which are written elsewhere, in Prometheus's text format. */
export class ServiceRegistry extends Registry {
  readonly #sources: (() => Promise<string>)[] = [];

  addText(source: () => Promise<string>): void {
    this.#sources.push(source);
  }

  override async metrics(): Promise<string> {
    return (await Promise.all([super.metrics(), ...this.#sources.map((source) => source())])).join('');
  }
}

export function createRegistry(service: string): ServiceRegistry {
  const registry = new ServiceRegistry();
  registry.setDefaultLabels({ service });
  collectDefaultMetrics({ register: registry, eventLoopMonitoringPrecision: 100 });
  return registry;
}

/** Serves `/metrics` and `/healthz` on a port of their own, away from users' traffic. Returns how to stop. */
export async function serveMetrics(registry: Registry, host: string, port: number): Promise<() => void> {
  const server = createServer((request, response) => {
    if (request.url === '/healthz') return void response.end('ok\n');
    if (request.url !== '/metrics') return void response.writeHead(404).end();
    registry.metrics().then(
      (text) => response.writeHead(200, { 'content-type': registry.contentType }).end(text),
      () => response.writeHead(503).end(),
    );
  });
  await once(server.listen(port, host), 'listening');
  return () => server.close().closeAllConnections();
}
