export const EVENT_CHANNEL = 'slipway_events';

export interface ProjectEvent {
  kind:
    | 'JOB'
    | 'FILE'
    | 'MODEL'
    | 'DEPLOYMENT'
    | 'SECRET'
    | 'PIPELINE'
    | 'RUN'
    | 'TRIGGER'
    | 'NOTIFICATION'
    | 'EXPERIMENT'
    | 'DATASET';
  projectId: string;
  id: string | null;
}

/** Says that something changed, never what to: listeners reread the database. */
export type PlatformEvent =
  | ProjectEvent
  /** A workload's log grew or ended. */
  | { kind: 'LOG'; id: string }
  /** Comes with the last RUN event of a run. */
  | { kind: 'RUN_ENDED'; id: string }
  /** What a group runs or waits for. */
  | { kind: 'QUEUE'; groupId: string }
  /** Anything else that the console shows. */
  | { kind: 'PLATFORM' }
  /** A git volume should be synced now. */
  | { kind: 'SYNC' }
  /** A model's fetch needs a look. */
  | { kind: 'FETCH' }
  /** Who may do what. Raised by database triggers. */
  | { kind: 'ACCESS' }
  /** What is served where. Raised by database triggers. */
  | { kind: 'ROUTES' }
  /** Which models a shared server has. Raised by database triggers. */
  | { kind: 'ASSIGNMENTS'; id: string }
  /** Events may have been missed. */
  | { kind: 'RESYNC' };
