import type { State } from '@/ui/status/states.ts';

export const RUN_STATES = ['SCHEDULED', 'RUNNING', 'FINISHED', 'FAILED', 'KILLED'] as const;
export type RunState = (typeof RUN_STATES)[number];

/** An experiment run's state, for `Status`. To a trigger, "killed" means something else. */
export const stateOf = (state: RunState): State => (state === 'KILLED' ? 'ABORTED' : state);

export const hasEnded = ({ state }: { state: RunState }): boolean => state !== 'RUNNING' && state !== 'SCHEDULED';
