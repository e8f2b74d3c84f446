import type { State } from '../../ui/status/states.ts';

export const kinds = { SCHEDULE: 'Schedule', BACKFILL: 'Backfill', EVENT: 'Event', RERUN: 'Rerun' } as const;
export type Kind = keyof typeof kinds;

export const overlaps = {
  skip: 'Skip the new one',
  allow: 'Start it all the same',
  queue: 'Start it afterwards',
  replace: 'Cancel the old one',
};

export const catchUps = { latest: 'Fire the latest', all: 'Fire all', none: 'Fire none' };

export const firingStates = ['SUCCEEDED', 'FAILED', 'RUNNING', 'PENDING', 'SKIPPED', 'CANCELLED'] as const;
export type FiringState = (typeof firingStates)[number];
export type Progress = Record<Lowercase<FiringState> | 'total', number>;

export const countIn = (progress: Progress, state: FiringState): number =>
  progress[state.toLowerCase() as Lowercase<FiringState>];

/** "5 succeeded, 1 failed". */
export function progressInWords(progress: Progress): string {
  return firingStates
    .filter((state) => countIn(progress, state) > 0)
    .map((state) => `${countIn(progress, state).toLocaleString('en')} ${state.toLowerCase()}`)
    .join(', ');
}

export function endedOf({ total, pending, running }: Progress): string {
  return `${(total - pending - running).toLocaleString('en')} of ${total.toLocaleString('en')} ended`;
}

export const hasLastSlot = ({ kind }: { kind: Kind }): boolean => kind === 'BACKFILL' || kind === 'RERUN';

/** A schedule runs for years, so it gets no spinner. */
export const shownState = (trigger: { kind: Kind; state: State }): State =>
  trigger.state === 'RUNNING' && !hasLastSlot(trigger) ? 'WATCHING' : trigger.state;

function partsOf(at: string, timeZone: string): Partial<Record<Intl.DateTimeFormatPartTypes, string>> {
  const format = new Intl.DateTimeFormat('en', {
    timeZone,
    weekday: 'short',
    year: 'numeric',
    month: '2-digit',
    day: '2-digit',
    hour: '2-digit',
    minute: '2-digit',
    second: '2-digit',
    hourCycle: 'h23',
    timeZoneName: 'short',
  });
  return Object.fromEntries(format.formatToParts(new Date(at)).map(({ type, value }) => [type, value]));
}

export const yearIn = (at: string, timeZone: string): number => Number(partsOf(at, timeZone).year);

/** On the trigger's clocks. The offset tells apart the two hours that repeat in autumn. */
export function formatSlot(at: string, timeZone: string): string {
  const { weekday, year, month, day, hour, minute, second, timeZoneName } = partsOf(at, timeZone);
  return `${weekday} ${year}-${month}-${day} ${hour}:${minute}${second === '00' ? '' : `:${second}`} ${timeZoneName}`;
}
