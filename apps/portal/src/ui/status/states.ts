import {
  IconAlertTriangleFilled,
  IconBroadcast,
  IconCircle,
  IconCircleCheckFilled,
  IconCircleDashed,
  IconCircleMinus,
  IconCircleXFilled,
  IconClock,
  IconLoader2,
  IconMoon,
  IconPlayerPause,
  IconPlayerSkipForward,
  IconPlayerStop,
  type TablerIcon,
} from '@tabler/icons-react';

export type Tone = 'neutral' | 'accent' | 'info' | 'success' | 'warning' | 'danger';

interface Look {
  label: string;
  tone: Tone;
  icon: TablerIcon;
  /** Stands for the icon in a tab title. */
  glyph: string;
  meaning: string;
  spins?: true;
}

/** The one place where a state gets its word, colour, icon and explanation. */
const looks = {
  PENDING: { label: 'Pending', tone: 'neutral', icon: IconCircle, glyph: '○', meaning: 'Its turn has not come.' },
  WAITING: {
    label: 'Waiting',
    tone: 'warning',
    icon: IconClock,
    glyph: '◷',
    meaning: 'It waits for room, for a retry or for a decision.',
  },
  STARTING: {
    label: 'Starting',
    tone: 'info',
    icon: IconCircleDashed,
    glyph: '◌',
    meaning: 'Its environment and files are being prepared.',
    spins: true,
  },
  RUNNING: {
    label: 'Running',
    tone: 'info',
    icon: IconLoader2,
    glyph: '▶',
    meaning: 'It has started, and not ended yet.',
    spins: true,
  },
  UPDATING: {
    label: 'Updating',
    tone: 'info',
    icon: IconLoader2,
    glyph: '↻',
    meaning: 'A new revision is starting or being tried, while the last one answers.',
    spins: true,
  },
  STOPPING: {
    label: 'Stopping',
    tone: 'neutral',
    icon: IconCircleDashed,
    glyph: '◌',
    meaning: 'Its processes are being ended.',
    spins: true,
  },
  READY: {
    label: 'Ready',
    tone: 'success',
    icon: IconCircleCheckFilled,
    glyph: '✓',
    meaning: 'The model answered its readiness probe.',
  },
  IDLE: {
    label: 'Idle',
    tone: 'neutral',
    icon: IconMoon,
    glyph: '☾',
    meaning: 'It has scaled to zero. The next request starts a replica, and waits for it.',
  },
  SUCCEEDED: {
    label: 'Succeeded',
    tone: 'success',
    icon: IconCircleCheckFilled,
    glyph: '✓',
    meaning: 'It ended without an error.',
  },
  FAILED: { label: 'Failed', tone: 'danger', icon: IconCircleXFilled, glyph: '✕', meaning: 'It ended with an error.' },
  SCHEDULED: { label: 'Scheduled', tone: 'neutral', icon: IconClock, glyph: '◷', meaning: 'It has not begun.' },
  FINISHED: {
    label: 'Finished',
    tone: 'success',
    icon: IconCircleCheckFilled,
    glyph: '✓',
    meaning: 'It ended without an error.',
  },
  ABORTED: {
    label: 'Killed',
    tone: 'neutral',
    icon: IconCircleMinus,
    glyph: '⊘',
    meaning: 'It was stopped, or the job or step that made it was.',
  },
  SKIPPED: {
    label: 'Skipped',
    tone: 'neutral',
    icon: IconPlayerSkipForward,
    glyph: '»',
    meaning: 'It did not execute, and has no results.',
  },
  CANCELLED: {
    label: 'Cancelled',
    tone: 'neutral',
    icon: IconCircleMinus,
    glyph: '⊘',
    meaning: 'It was ended before it finished.',
  },
  STOPPED: {
    label: 'Stopped',
    tone: 'neutral',
    icon: IconPlayerStop,
    glyph: '■',
    meaning: 'It uses no quota and answers no requests.',
  },
  WATCHING: {
    label: 'Running',
    tone: 'info',
    icon: IconBroadcast,
    glyph: '▶',
    meaning: 'It fires whenever its time or its event comes.',
  },
  PAUSED: {
    label: 'Paused',
    tone: 'warning',
    icon: IconPlayerPause,
    glyph: '‖',
    meaning: 'It does not fire until it is resumed.',
  },
  PENDING_KILL: {
    label: 'Being killed',
    tone: 'neutral',
    icon: IconCircleDashed,
    glyph: '◌',
    meaning: 'Its runs are being ended.',
    spins: true,
  },
  KILLED: {
    label: 'Killed',
    tone: 'neutral',
    icon: IconCircleMinus,
    glyph: '⊘',
    meaning: 'It fires no more, and its runs have ended.',
  },
  INVALID: {
    label: 'Invalid',
    tone: 'danger',
    icon: IconAlertTriangleFilled,
    glyph: '!',
    meaning: 'It cannot fire until the cause is mended.',
  },
  ERROR: {
    label: 'Error',
    tone: 'danger',
    icon: IconAlertTriangleFilled,
    glyph: '!',
    meaning: 'Something that it needs is gone or has changed.',
  },
  DELIVERED: {
    label: 'Delivered',
    tone: 'success',
    icon: IconCircleCheckFilled,
    glyph: '✓',
    meaning: 'The other side took it.',
  },
} satisfies Record<string, Look>;

export type State = keyof typeof looks;

export function lookOf(state: State): Look {
  return looks[state];
}

export function stateOptions<S extends State>(states: readonly S[]): { value: S; label: string }[] {
  return states.map((value) => ({ value, label: looks[value].label }));
}
