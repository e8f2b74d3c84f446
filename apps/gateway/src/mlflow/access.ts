import { authorize, type Permission, placeOfProject } from '@slipway/core/access/policy';
import { transactAs } from '@slipway/core/change';
import type { Core } from '@slipway/core/core';
import { notFound } from '@slipway/core/errors';
import type { Tracker } from '@slipway/core/experiments/tracker';
import { SlipwayError } from '@slipway/specs';
import type { FastifyReply } from 'fastify';
import type { Call } from './endpoint.ts';

const REMEMBER_MS = 2000;

export type OpenCall = (reply: FastifyReply, permission: Permission) => Promise<Call>;

/** A project's id and group never change, so remembering them spares each logged metric a statement and opens nothing. */
export function callOpener(core: Core): OpenCall {
  const known = new Map<string, Tracker['project']>();
  async function find(name: string): Promise<Tracker['project'] | null> {
    const project = await core.db.project.findUnique({
      where: { name },
      select: { id: true, name: true, groupId: true },
    });
    if (!project) return null;
    known.set(name, project);
    setTimeout(() => known.delete(name), REMEMBER_MS).unref();
    return project;
  }

  return async (reply, permission) => {
    const { caller, params } = reply.request;
    const { project: name } = params as { project: string };
    const missing = () => notFound('project', name, { fix: 'The tracking URI ends in /mlflow/<project>.' });
    const project = authorize(caller.actor, permission, known.get(name) ?? (await find(name)), placeOfProject, missing);
    const tracker = { ...caller, project };
    return {
      ...tracker,
      core,
      change: (work) =>
        transactAs(core, caller.actor, async (change) => {
          const result = await work(change, { ...tracker, db: change.db });
          if (reply.raw.destroyed) throw new SlipwayError('UNAVAILABLE', 'The client hung up.');
          return result;
        }),
    };
  };
}
