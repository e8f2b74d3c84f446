import type { Actor, Caller } from '@slipway/core/access/actor';
import { transactAs, type UserChange } from '@slipway/core/change';
import type { Queries } from '@slipway/db';
import { SlipwayError } from '@slipway/specs';
import type { FastifyRequest } from 'fastify';
import { identify } from '../http/credentials.ts';
import type { Services } from '../services.ts';
import { createLoaders, type Loaders } from './loaders.ts';

/** One operation's view of the platform. */
export class Context implements Caller {
  readonly services: Services;
  readonly request: FastifyRequest;
  /** Aborts when the client has gone. */
  readonly signal: AbortSignal;
  readonly db: Queries;
  readonly load: Loaders;
  /** Not `#private`: Apollo copies the context, and such a field would not come along. */
  private identified: Actor | undefined;

  constructor(services: Services, request: FastifyRequest, signal: AbortSignal) {
    this.services = services;
    this.request = request;
    this.signal = signal;
    this.db = services.core.db;
    this.load = createLoaders(this.db);
  }

  get actor(): Actor {
    if (!this.identified) throw new SlipwayError('UNAUTHENTICATED', 'You are not signed in.');
    return this.identified;
  }

  /** For signing in, the one operation that starts without a user and ends with one. */
  set actor(actor: Actor) {
    this.identified = actor;
  }

  /** Looks the credentials up, again if need be: a token may be revoked while a subscription is open. */
  async identify(): Promise<void> {
    this.identified = await identify(this.request, this.services);
  }

  change<Result>(work: (change: UserChange) => Promise<Result>): Promise<Result> {
    return transactAs(this.services.core, this.actor, work);
  }
}
