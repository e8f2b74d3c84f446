import { allPages, graphql, type ResultOf } from '@slipway/client';
import { badInput, SlipwayError } from '@slipway/specs';
import type { Session } from '../session.ts';
import { type Columns, moment, shorten, table } from '../terminal/table.ts';
import { among, defineKind, PAGE_SIZE } from './kind.ts';

export const FiringFields = graphql(`
  fragment FiringFields on Firing {
    id state reason message cause logicalTime parameterSet run { id } job { id } repeats redoneBy startedAt finishedAt
  }
`);
const ListFirings = graphql(
  `query ListFirings($project: String!, $name: String!, $first: Int!, $after: String, $states: [FiringState!]) {
    project(name: $project) {
      trigger(name: $name) {
        firings(first: $first, after: $after, states: $states) {
          nodes { ...FiringFields } pageInfo { hasNextPage endCursor }
        }
      }
    }
  }`,
  [FiringFields],
);

const ListEvents = graphql(
  `query ListEvents($project: String!, $name: String!, $after: String) {
    project(name: $project) {
      trigger(name: $name) {
        parameterSets
        firings(first: 10, after: $after) { nodes { ...FiringFields event } pageInfo { hasNextPage endCursor } }
      }
    }
  }`,
  [FiringFields],
);

/** The first of these that any of several firings is in stands for them all. */
const STATES = ['RUNNING', 'PENDING', 'FAILED', 'CANCELLED', 'SKIPPED', 'SUCCEEDED'] as const;

export function flattenFiring({ run, job, ...firing }: ResultOf<typeof FiringFields>) {
  return { ...firing, run: run?.id ?? null, job: job?.id ?? null };
}
export type Firing = ReturnType<typeof flattenFiring>;

export const stateOfAll = (all: Firing[]): Firing['state'] | undefined =>
  STATES.find((state) => all.some((firing) => firing.state === state));

export async function pageOfFirings(
  { client, project }: Session,
  name: string,
  page: { first?: number; after?: string | null; states?: Firing['state'][] },
) {
  const found = await client.request(ListFirings, { project, name, first: PAGE_SIZE, ...page });
  const { nodes, pageInfo } = found.project.trigger.firings;
  return { nodes: nodes.map(flattenFiring), pageInfo };
}

/** Looks from the latest slot back, so it is quick for one that has just fired. */
export async function findFiring(session: Session, trigger: string, id: string): Promise<Firing> {
  for (let after: string | null = null; ; ) {
    const { nodes, pageInfo } = await pageOfFirings(session, trigger, { after });
    const firing = nodes.find((candidate) => candidate.id === id);
    if (firing) return firing;
    if (!pageInfo.hasNextPage) throw new SlipwayError('NOT_FOUND', `The trigger "${trigger}" has dropped this firing.`);
    after = pageInfo.endCursor;
  }
}

/** Those of one call of a webhook. Its pages are small, since each event may be large. */
export async function firingsOfEvent({ client, project }: Session, name: string, eventId: string): Promise<Firing[]> {
  const found: Firing[] = [];
  await allPages(async (after) => {
    const { parameterSets, firings } = (await client.request(ListEvents, { project, name, after })).project.trigger;
    for (const { event, ...firing } of firings.nodes) {
      if (firing.cause === 'EVENT' && (event as { id?: unknown } | null)?.id === eventId)
        found.unshift(flattenFiring(firing));
    }
    const hasNextPage = firings.pageInfo.hasNextPage && found.length < Math.max(1, parameterSets.length);
    return { nodes: [], pageInfo: { ...firings.pageInfo, hasNextPage } };
  });
  return found;
}

const columns: Columns<Firing> = {
  TIME: ({ logicalTime }) => moment(logicalTime),
  SET: ({ parameterSet }) => parameterSet,
  CAUSE: ({ cause }) => cause,
  STATE: ({ state }) => state,
  REASON: ({ reason }) => reason,
  RUN: ({ run, job }) => run ?? job,
  MESSAGE: ({ message }) => shorten(message, 80),
};

export const describeFirings = (rows: Firing[]): string => table(rows, columns);

export const firings = defineKind<Firing>({
  name: 'firing',
  inProject: true,
  states: STATES,
  byTrigger: true,
  columns,
  async list(session, { trigger, states, search }) {
    if (search !== undefined) throw badInput('--search', 'is not for firings, which have no name.');
    if (!trigger) throw badInput('--trigger', 'is required. List the triggers with "slipway get triggers".');
    return allPages((after) => pageOfFirings(session, trigger, { after, states: among(STATES, states) }));
  },
  get: () => Promise.reject(badInput('name', 'firings have none. List them with "get firings --trigger <name>".')),
});
