import type { Logger } from '@slipway/service';
import { type DeploymentRoute, quote, suggest } from '@slipway/specs';
import { type Exchange, Refusal } from '../exchange.ts';
import type { Limits } from '../limits.ts';
import type { ModelRoute } from '../routes.ts';
import type { TableSync } from '../table/sync.ts';
import { readBody } from './body.ts';
import { callReplica } from './call.ts';
import { explainFailure } from './explain.ts';
import type { Replicas } from './replicas.ts';

/** A request that crashes its server must not get to crash every replica. */
const MOST_DROPS = 2;

function serves(deployment: DeploymentRoute, { revision }: ModelRoute): boolean {
  return revision === undefined || deployment.revision === null || revision === String(deployment.revision);
}

/** Takes a request that is allowed to a replica of its deployment. */
export class ModelProxy {
  readonly #sync: TableSync;
  readonly #replicas: Replicas;
  readonly #limits: Limits;
  readonly #log: Logger;

  constructor(sync: TableSync, replicas: Replicas, limits: Limits, log: Logger) {
    this.#sync = sync;
    this.#replicas = replicas;
    this.#limits = limits;
    this.#log = log;
  }

  async forward(exchange: Exchange, project: string, route: ModelRoute): Promise<void> {
    const { maxBodyBytes, timeoutMs } = this.#limits;
    exchange.deployment = this.#sync.table?.deployment(project, route.deployment);
    const body = route.action === '/infer' ? await readBody(exchange.request, maxBodyBytes) : null;
    const deadline = performance.now() + timeoutMs;
    const failed: string[] = [];
    let drops = 0;
    let caughtUp = false;

    while (!exchange.response.destroyed) {
      const deployment = this.#sync.table?.deployment(project, route.deployment);
      exchange.deployment = deployment;
      const replica = deployment && serves(deployment, route) && this.#replicas.leastBusy(deployment.replicas, failed);
      if (!replica) {
        if (caughtUp) throw this.#explainMiss(project, route, deployment);
        await this.#sync.catchUp();
        caughtUp = true;
        continue;
      }

      const path = `/v2/models/${deployment.name}${route.action}`;
      const outcome = await callReplica(replica, exchange, { path, body, timeoutMs: deadline - performance.now() });
      if (outcome.kind === 'done') return;
      const name = quote(deployment.name);
      if (outcome.kind === 'failed') throw explainFailure(outcome, body, deployment.name);
      if (outcome.kind === 'timeout') {
        throw new Refusal(
          504,
          `Deployment ${name} did not answer within ${timeoutMs / 1000} s. Send fewer rows, or add replicas.`,
        );
      }
      if (replica.markFailed()) {
        const where = { requestId: exchange.id, project, deployment: deployment.name, replica: replica.origin };
        this.#log.warn({ ...where, cause: outcome.kind }, 'avoiding a replica');
      }
      // After a drop the same replica stays a last resort: it may only have closed an idle connection.
      if (outcome.kind === 'unreachable') failed.push(replica.origin);
      else if (++drops === MOST_DROPS || exchange.response.headersSent) {
        throw new Refusal(502, `The model server of ${name} broke off the request. The deployment's log says why.`);
      }
    }
  }

  #explainMiss(project: string, route: ModelRoute, deployment: DeploymentRoute | undefined): Refusal {
    const { table } = this.#sync;
    const name = quote(route.deployment);
    if (!table) return new Refusal(503, 'The router has no routing table yet. Try again shortly.');
    if (!deployment) {
      const hint = suggest(route.deployment, table.deploymentNames(project)) || 'Create one with "slipway deploy".';
      return new Refusal(404, `Project ${quote(project)} has no deployment ${name}. ${hint}`);
    }
    if (!serves(deployment, route)) {
      const asked = quote(route.revision ?? '');
      return new Refusal(
        404,
        `Deployment ${name} serves revision ${deployment.revision}, not ${asked}. Ask for that one, or leave the version out.`,
      );
    }
    const message = deployment.unavailable ?? `No replica of ${name} can be reached. Try again shortly.`;
    // The protocol says "not ready" with a 4xx.
    return route.action === '/ready' ? new Refusal(400, message) : new Refusal(503, message, { 'retry-after': '1' });
  }
}
