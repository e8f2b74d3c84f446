/** When a step waited, started and ran, and where that goes on an axis. */
export const PHASES = ['Waiting', 'Starting', 'Running'] as const;
export type Phase = (typeof PHASES)[number];

export interface Timed {
  kind: string;
  state: string;
  fansOut: boolean;
  startedAt: string | null;
  finishedAt: string | null;
  workload: { attempts: { admittedAt: string; startedAt: string | null; finishedAt: string | null }[] } | null;
}

export interface Period {
  from: number;
  to: number;
}

export interface Span extends Period {
  phase: Phase;
}

/** The moments at which a command entered each phase. Between two attempts it waits again. */
function turnsOf({ kind, state, fansOut, startedAt, workload }: Timed): [Phase | null, string | null][] {
  if (fansOut) return [['Running', startedAt]];
  if (!workload) return [[({ APPROVAL: 'Waiting', DEPLOY: 'Starting' } as const)[kind] ?? 'Running', startedAt]];
  const turns = workload.attempts.flatMap((attempt): [Phase | null, string | null][] => [
    ['Starting', attempt.admittedAt],
    ['Running', attempt.startedAt],
    [
      attempt === workload.attempts.at(-1) && state !== 'WAITING' && state !== 'CANCELLED' ? null : 'Waiting',
      attempt.finishedAt,
    ],
  ]);
  return [['Waiting', startedAt], ...turns];
}

/** None for a step that did not execute. */
export function spansOf(step: Timed, now: number): Span[] {
  const turns = turnsOf(step).flatMap(([phase, at]) => (at ? [{ phase, from: Date.parse(at) }] : []));
  const end = step.finishedAt ? Date.parse(step.finishedAt) : now;
  return turns.flatMap(({ phase, from }, index) =>
    phase ? [{ phase, from, to: Math.max(turns[index + 1]?.from ?? end, from) }] : [],
  );
}

/** Nothing if it was never in that phase. */
export function timeIn(spans: Span[], phase: Phase): number | undefined {
  const some = spans.filter((span) => span.phase === phase);
  return some.length > 0 ? some.reduce((sum, { from, to }) => sum + to - from, 0) : undefined;
}

/** From 0 to 1. Clocks differ, so what lies outside is cut off. */
export function placeIn(whole: Period, { from, to }: Period): { offset: number; share: number } {
  const along = (at: number): number =>
    Math.min(Math.max((at - whole.from) / Math.max(whole.to - whole.from, 1), 0), 1);
  return { offset: along(from), share: along(to) - along(from) };
}

const TICK_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600, 43_200];
const DAY_MS = 86_400_000;

/** Round times since the start, in milliseconds: at most `most` of them. */
export function ticksOf(length: number, most: number): number[] {
  const gap =
    TICK_SECONDS.map((seconds) => seconds * 1000).find((ms) => length / ms <= most) ??
    Math.ceil(length / most / DAY_MS) * DAY_MS;
  return Array.from({ length: Math.max(Math.ceil(length / gap), 1) }, (_, index) => index * gap);
}
