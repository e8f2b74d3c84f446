import type { IncomingMessage } from 'node:http';
import proxyAddress from '@fastify/proxy-addr';
import { addressesOf, type ServiceContext } from '@slipway/service';
import { badInput, type DeploymentRoute, messageOf } from '@slipway/specs';
import { TableSync } from '../table/sync.ts';
import type { Table } from '../table/table.ts';
import { Reporter } from '../telemetry/reporter.ts';
import { RevisionStats } from '../telemetry/stats.ts';
import type { Tracing } from '../telemetry/trace.ts';
import { Access } from './access.ts';
import { CachePool } from './cache.ts';
import type { Caller, Serving } from './contract.ts';
import { Endpoint } from './endpoint.ts';
import { MemoryBudget } from './memory.ts';
import { ModelCall } from './model-call.ts';
import { Replicas } from './replicas.ts';
import type { SharedParts } from './shared-parts.ts';

type Trust = (address: string, hop: number) => boolean;

function compileTrust(proxies: string): Trust {
  try {
    return proxyAddress.compile(proxies.split(',').map((entry) => entry.trim()));
  } catch (error) {
    throw badInput(
      'SLIPWAY_TRUSTED_PROXIES',
      `must be addresses or ranges, with commas between (${messageOf(error)}).`,
    );
  }
}

/** The router without its front ends. */
export class DataPlane implements Serving {
  readonly parts: SharedParts;
  readonly access: Access;
  readonly tracing: Tracing;
  /** By deployment id. Only those that have been called are here, so that a large table is cheap to swap. */
  readonly endpoints = new Map<string, Endpoint>();
  /** Of the calls that reached no deployment. */
  readonly strays = new RevisionStats();
  readonly #trust: Trust;

  constructor({ settings, keys, log }: ServiceContext, tracing: Tracing) {
    const gateway = { gatewayUrl: addressesOf(settings).gatewayUrl, key: keys.routing, log };
    const sync = new TableSync({
      ...gateway,
      home: settings.SLIPWAY_HOME,
      maxStaleSeconds: settings.SLIPWAY_ROUTER_MAX_STALE,
      onChange: (table) => this.#adopt(table),
    });
    const replicas: Replicas = new Replicas(() => reporter.checkDrained());
    const drained = (): string[] => sync.table?.source.draining.filter((origin) => replicas.isIdle(origin)) ?? [];
    const reporter = new Reporter({ ...gateway, drained });
    const memory = new MemoryBudget(settings.SLIPWAY_ROUTER_MEMORY);
    this.parts = { sync, replicas, reporter, memory, caches: new CachePool(memory.limit / 2), log };
    this.access = new Access(sync, keys.routing);
    this.tracing = tracing;
    this.#trust = compileTrust(settings.SLIPWAY_TRUSTED_PROXIES);
  }

  async start(): Promise<void> {
    await this.parts.sync.start();
    this.parts.reporter.start();
  }

  async stop(): Promise<void> {
    await Promise.all([this.parts.reporter.stop(), this.parts.sync.stop(), this.tracing.stop()]);
    this.parts.replicas.keepOnly(new Set());
  }

  open(caller: Caller, protocol: string): ModelCall {
    return new ModelCall(this, caller, protocol);
  }

  endpointOf(route: DeploymentRoute): Endpoint {
    const known = this.endpoints.get(route.id);
    if (known) return known;
    const endpoint = new Endpoint(this.parts, route);
    this.endpoints.set(route.id, endpoint);
    return endpoint;
  }

  /** The caller's own address, behind the proxies that are trusted. */
  addressOf(caller: Caller): string {
    const headers = { 'x-forwarded-for': caller.header('x-forwarded-for') };
    const request = { headers, socket: { remoteAddress: caller.address() } };
    return proxyAddress(request as unknown as IncomingMessage, this.#trust);
  }

  #adopt(table: Table): void {
    for (const [id, endpoint] of this.endpoints) {
      const route = table.deployment(endpoint.route.project, endpoint.route.name);
      endpoint.update(route?.id === id ? route : undefined);
      if (endpoint.deleted) this.endpoints.delete(id);
    }
    this.parts.replicas.keepOnly(table.origins);
    this.parts.reporter.checkDrained();
  }
}
