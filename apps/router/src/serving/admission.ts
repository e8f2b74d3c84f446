import { randomUUID } from 'node:crypto';
import { type DeploymentRoute, formatBytes, quote, suggest } from '@slipway/specs';
import { CALLER_LEFT, Refusal, refusalOf, TRY_AGAIN } from '../refusal.ts';
import { type Credentials, credentialsOf, type Standing } from './access.ts';
import type { Caller, ModelAddress, Purpose } from './contract.ts';
import type { DataPlane } from './data-plane.ts';
import type { Endpoint } from './endpoint.ts';
import { tooSlow } from './explain.ts';
import type { Target } from './target.ts';
import { Work } from './work.ts';

const REQUEST_ID = /^[\w.:-]{1,128}$/;
/** What a call takes besides its body: its socket, its headers and our objects. */
const CALL_BYTES = 8 * 1024;
/** For a call that is for no endpoint, whose limits would apply. */
export const SMALL_BODY_BYTES = 2 ** 20;

function idOf(caller: Caller): string {
  const given = caller.header('x-request-id');
  return given && REQUEST_ID.test(given) ? given : randomUUID();
}

export function bodyTooLarge(maxBodyBytes: number): Refusal {
  return new Refusal(413, `body: is larger than ${formatBytes(maxBodyBytes)}. Send fewer rows in each request.`);
}

export function roomiestOf(routes: DeploymentRoute[]): DeploymentRoute | undefined {
  return routes.toSorted((a, b) => b.endpoint.maxBodyBytes - a.endpoint.maxBodyBytes)[0];
}

export function bodyTooSlow(timeoutMs: number): Refusal {
  return new Refusal(408, `body: did not arrive within ${timeoutMs / 1000} s. Send the request again.`);
}

/** The beginning and the end of a call: who may make it, what it holds meanwhile, and what is recorded of it. */
export class Admission extends Work {
  readonly startedAt = performance.now();
  protected readonly caller: Caller;
  protected readonly plane: DataPlane;
  protected version: string | undefined;
  protected purpose: Purpose = 'lookup';
  protected chosen: Target | undefined;
  protected cacheVerdict: 'hit' | 'miss' | undefined;
  /** A stream is timed until its first event. */
  protected answeredAt: number | undefined;
  /** Until then the clock runs for the caller, who is still sending. */
  protected received = false;
  readonly #protocol: string;
  #endpoint: Endpoint | undefined;
  #standing: Standing | undefined;
  #admitted = false;
  #ended = false;
  #requestBytes = 0;
  #maxBodyBytes = SMALL_BODY_BYTES;
  /** For the log, where the front end has one. */
  path: string | undefined;

  constructor(plane: DataPlane, caller: Caller, protocol: string) {
    super(idOf(caller));
    this.plane = plane;
    this.caller = caller;
    this.#protocol = protocol;
  }

  get admitted(): boolean {
    return this.#admitted;
  }

  get member(): boolean {
    return this.#standing === 'member';
  }

  get deployment(): DeploymentRoute {
    return this.endpoint.route;
  }

  protected get endpoint(): Endpoint {
    if (!this.#endpoint) throw new Error('The call has not been admitted.');
    return this.#endpoint;
  }

  async authorize(project: string): Promise<DeploymentRoute[]> {
    const { access, parts } = this.plane;
    const credentials = credentialsOf(this.caller.header('authorization'));
    let verdict = access.survey(credentials, project);
    if (verdict instanceof Refusal) {
      await parts.sync.catchUp();
      verdict = access.survey(credentials, project);
    }
    if (verdict instanceof Refusal) throw verdict;
    this.#standing = verdict.member ? 'member' : 'anyone';
    return verdict.routes;
  }

  async admit(model: ModelAddress, purpose: Purpose): Promise<void> {
    const credentials = credentialsOf(this.caller.header('authorization'));
    let found = this.#find(credentials, model);
    if (found instanceof Refusal) {
      await this.plane.parts.sync.catchUp();
      found = this.#find(credentials, model);
    }
    if (found instanceof Refusal) throw found;
    if (this.failure) throw this.failure;

    const endpoint = this.plane.endpointOf(found);
    this.#endpoint = endpoint;
    this.version = model.version || undefined;
    this.purpose = purpose;
    this.moveTo(endpoint.share);
    this.#maxBodyBytes = found.endpoint.maxBodyBytes;
    this.trace = this.plane.tracing.begin(this.caller, `${purpose} ${found.project}/${found.name}`, this.startedAt);
    const { name, endpoint: limits } = found;
    if (limits.rateLimit && purpose !== 'lookup') this.#checkRate(credentials, limits.rateLimit);
    if (endpoint.underWay >= limits.maxQueue) {
      const message = `Deployment ${quote(name)} has ${limits.maxQueue} requests under way already. Try again shortly, or add replicas.`;
      throw new Refusal(429, message, TRY_AGAIN);
    }
    const refusal = this.claim(CALL_BYTES);
    if (refusal) throw refusal;

    this.#admitted = true;
    endpoint.underWay++;
    if (purpose !== 'lookup') {
      endpoint.load.change(1, performance.now());
      this.plane.parts.reporter.watch(endpoint);
    }
    this.startClock();
    if (this.#requestBytes > 0) this.reserve(0);
  }

  /** For a body that names its deployment. Until `admit`, it is held to the limits of the roomiest candidate. */
  expectOneOf(candidates: DeploymentRoute[]): void {
    const roomiest = roomiestOf(candidates);
    if (!roomiest) return;
    this.moveTo(this.plane.endpointOf(roomiest).share);
    this.#maxBodyBytes = roomiest.endpoint.maxBodyBytes;
    this.limitTime(roomiest.endpoint.timeoutMs, () => bodyTooSlow(roomiest.endpoint.timeoutMs));
  }

  reserve(bytes: number): void {
    this.#requestBytes += bytes;
    if (this.#requestBytes > this.#maxBodyBytes) throw bodyTooLarge(this.#maxBodyBytes);
    this.allot(bytes);
  }

  allot(bytes: number): void {
    const refusal = this.claim(bytes);
    if (refusal) throw refusal;
  }

  replyHeaders(): Record<string, string> {
    const headers: Record<string, string> = { 'x-request-id': this.id };
    const revision = this.chosen?.route.revision ?? this.#onlyRevision;
    if (revision) headers['x-slipway-revision'] = String(revision);
    if (this.cacheVerdict) headers['x-slipway-cache'] = this.cacheVerdict;
    return headers;
  }

  explain(error: unknown): Refusal {
    const refusal = refusalOf(error);
    if (refusal) return refusal;
    this.plane.parts.log.error({ err: error, requestId: this.id }, 'a request failed');
    return new Refusal(500, `The router failed. Its log has the cause, under request ${this.id}.`);
  }

  end(status: number): void {
    if (this.#ended) return;
    this.#ended = true;
    this.finish();
    const now = performance.now();
    const endpoint = this.#endpoint;
    const stats = this.chosen?.stats ?? endpoint?.statsOf(0) ?? this.plane.strays;
    stats.noteCall(status, now - this.startedAt, now, this.cacheVerdict);
    if (endpoint && this.#admitted) endpoint.underWay--;
    if (endpoint && this.purpose !== 'lookup') {
      if (this.#admitted) endpoint.load.change(-1, now);
      // A caller who gave up on a revision has waited at least this long, and a canary that hangs must show it.
      const gaveUp = status === CALLER_LEFT && this.chosen !== undefined;
      const ms = (this.answeredAt ?? now) - this.startedAt;
      if (this.purpose === 'prediction') stats.notePrediction(gaveUp ? 200 : status, ms);
      this.plane.parts.reporter.watch(endpoint);
    }
    this.trace?.end(status, {
      'slipway.project': endpoint?.route.project,
      'slipway.deployment': endpoint?.route.name,
      'slipway.revision': this.chosen?.route.revision,
      'slipway.protocol': this.#protocol,
      'slipway.request_id': this.id,
      'slipway.cache': this.cacheVerdict,
    });
    this.#log(status, now - this.startedAt);
  }

  protected startClock(): void {
    const { name, endpoint } = this.deployment;
    this.limitTime(endpoint.timeoutMs, () =>
      this.received ? tooSlow(name, endpoint.timeoutMs) : bodyTooSlow(endpoint.timeoutMs),
    );
  }

  /** A refusal that comes before the choice can still name the revision when there is no choice. */
  get #onlyRevision(): number | undefined {
    const weighted = this.version ? [] : (this.#endpoint?.route.targets.filter(({ weight }) => weight > 0) ?? []);
    return weighted.length === 1 ? weighted[0]?.revision : undefined;
  }

  #find(credentials: Credentials | undefined, { project, deployment }: ModelAddress): DeploymentRoute | Refusal {
    const { table } = this.plane.parts.sync;
    const route = table?.deployment(project, deployment);
    const verdict = this.plane.access.judge(credentials, project, route);
    if (verdict instanceof Refusal) return verdict;
    this.#standing = verdict;
    if (route) return route;
    if (!table) return new Refusal(503, 'The router has no routing table yet. Try again shortly.', TRY_AGAIN);
    const names = table.deployments(project).map(({ name }) => name);
    const hint = suggest(deployment, names) || 'Create one with "slipway deploy".';
    return new Refusal(404, `Project ${quote(project)} has no deployment ${quote(deployment)}. ${hint}`);
  }

  #checkRate(credentials: Credentials | undefined, limit: { perSecond: number; burst: number }): void {
    // Anyone can make up tokens, so only one that was accepted tells callers apart.
    const who = credentials && this.#standing !== 'anyone' ? credentials.hash : this.plane.addressOf(this.caller);
    const waitMs = this.endpoint.limiter.take(who, limit, performance.now());
    if (waitMs === 0) return;
    const message = `Deployment ${quote(this.deployment.name)} takes ${limit.perSecond} requests a second from each caller. Send them more slowly.`;
    throw new Refusal(429, message, { 'retry-after': String(Math.ceil(waitMs / 1000)) });
  }

  /** The line holds no header, query or body, as those carry tokens and users' data. */
  #log(status: number, ms: number): void {
    const { log } = this.plane.parts;
    // A 503 is an expected state, such as a stopped deployment, and callers repeat it many times a second.
    const level = status >= 500 && status !== 503 ? 'warn' : 'debug';
    if (!log.isLevelEnabled(level)) return;
    const { project, name: deployment } = this.#endpoint?.route ?? {};
    const where = { protocol: this.#protocol, path: this.path, project, deployment };
    const outcome = { revision: this.chosen?.route.revision, status, ms: Number(ms.toFixed(1)) };
    log[level]({ requestId: this.id, ...where, ...outcome }, 'request');
  }
}
