interface Moments {
  createdAt: string;
  admittedAt: string | null;
  startedAt: string | null;
  finishedAt: string | null;
}

export interface Phase {
  label: string;
  /** Nothing if the job has not got this far. */
  ms: number | undefined;
  /** Where it begins in the job's life and how much of that it takes, from 0 to 1. */
  offset: number;
  share: number;
}

export function phasesOf({ createdAt, admittedAt, startedAt, finishedAt }: Moments, now: number): Phase[] {
  const born = Date.parse(createdAt);
  const end = finishedAt ? Date.parse(finishedAt) : now;
  const life = Math.max(end - born, 1);
  const spans = [
    ['Waiting', createdAt, admittedAt],
    ['Starting', admittedAt, startedAt],
    ['Running', startedAt, null],
  ] as const;
  return spans.map(([label, from, to]) => {
    if (!from) return { label, ms: undefined, offset: 0, share: 0 };
    const ms = Math.max((to ? Date.parse(to) : end) - Date.parse(from), 0);
    return { label, ms, offset: (Date.parse(from) - born) / life, share: ms / life };
  });
}
