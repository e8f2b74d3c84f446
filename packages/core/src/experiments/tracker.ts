import type { Project } from '@slipway/db';
import type { Caller } from '../access/actor.ts';
import type { Core } from '../core.ts';
import { EVENT_CHANNEL, type ProjectEvent } from '../events/events.ts';

export type Texts = Record<string, string>;
export const textsOf = (stored: unknown): Texts => stored as Texts;

/** Who tracks experiments, and in which project. They have been authorised there for what they ask. */
export interface Tracker extends Caller {
  project: Pick<Project, 'id' | 'name' | 'groupId'>;
  /** The job or step whose token they have. */
  workloadId?: string | undefined;
}

/** MLflow's three views of what can be deleted and restored. */
export type View = 'ACTIVE_ONLY' | 'DELETED_ONLY' | 'ALL';

const GATHER_MS = 500;
const gathering = new Set<string>();

/** Metrics come by the thousand, and announcing each would make their commits take turns. */
export function announceSoon({ db, log }: Core, projectId: string): void {
  if (gathering.has(projectId)) return;
  gathering.add(projectId);
  const event: ProjectEvent = { kind: 'EXPERIMENT', projectId, id: null };
  setTimeout(() => {
    gathering.delete(projectId);
    db.$executeRaw`SELECT pg_notify(${EVENT_CHANNEL}, ${JSON.stringify(event)})`.catch((err: unknown) =>
      log.debug({ err }, 'could not announce'),
    );
  }, GATHER_MS).unref();
}
