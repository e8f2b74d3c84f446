/** What the runs and the jobs that a trigger starts have in common. */
import { age, type Columns, duration, moment } from '../terminal/table.ts';

interface Origin {
  trigger: string | null;
  parameterSet: string | null;
}

interface Fired extends Origin {
  id: string;
  name: string;
  state: string;
  reason: string | null;
  logicalTime: string;
  createdAt: string;
  finishedAt: string | null;
}

export function firedBy(firing: { parameterSet: string | null; trigger: { name: string } } | null): Origin {
  return { trigger: firing?.trigger.name ?? null, parameterSet: firing?.parameterSet ?? null };
}

export const firedColumns: Columns<Fired> = {
  ID: ({ id }) => id,
  NAME: ({ name }) => name,
  TIME: ({ logicalTime }) => moment(logicalTime),
  SET: ({ parameterSet }) => parameterSet,
  STATE: ({ state }) => state,
  REASON: ({ reason }) => reason,
  DURATION: ({ createdAt, finishedAt }) => duration(createdAt, finishedAt),
  AGE: ({ createdAt }) => age(createdAt),
};
