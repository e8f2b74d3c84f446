import { humanize } from '../../lib/format.ts';

export type Subject = 'job' | 'deployment' | 'run' | 'step' | 'pipeline' | 'trigger';

interface Advice {
  title: string;
  /** What the user can do about it. */
  remedy?: string;
}

type Entry = { title: string } & Partial<Record<Subject | 'any', string>>;

const entries: Record<string, Entry> = {
  QUEUED: { title: 'In line', any: 'It starts by itself when its turn comes.' },
  QUOTA: {
    title: 'Waiting for quota',
    any: 'It starts by itself when there is room. To make room now, cancel a job or a run, stop a deployment, or ask an administrator for more quota.',
  },
  CAPACITY: { title: 'Waiting for capacity', any: 'The platform is full, and groups take turns. It starts by itself.' },
  RECLAIMING: { title: 'Taking back lent quota', any: 'It starts by itself in a moment.' },
  PREEMPTED: { title: 'Preempted', any: 'It goes back into the queue, and starts again from the beginning.' },
  VOLUME: { title: 'Waiting for a volume', any: 'If this lasts, show it to an administrator.' },
  EXCEEDS_QUOTA: {
    title: 'Larger than the quota',
    any: 'Choose a smaller instance type, or ask an administrator for more quota.',
  },
  UNSCHEDULABLE: {
    title: 'Waiting for a machine',
    any: 'It keeps its place. If no machine is large enough, choose a smaller instance type or ask an administrator.',
  },
  IMAGE_PULL: {
    title: 'The image cannot be pulled',
    any: "It is tried for ten minutes. Ask an administrator to check the image's address and pull secret.",
  },
  REFUSED: { title: 'Kubernetes refuses it', any: 'Show this to an administrator. It starts once the cause is gone.' },
  CONTAINER: { title: 'Its container cannot start', any: 'If this lasts, show it to an administrator.' },
  CRASH_LOOP: { title: 'A replica keeps crashing', any: 'The log shows why. Fix that, then edit the deployment.' },
  EXIT_CODE: {
    title: 'The command failed',
    any: 'The end of the log usually shows the error. Fix it, then run it again.',
    step: 'The end of the log usually shows the error. Fix it and apply the pipeline, then resume the run.',
  },
  COMMAND_NOT_FOUND: {
    title: 'Command not found',
    any: 'Check its spelling, and that the image or the source provides the program.',
  },
  TIMEOUT: {
    title: 'Timed out',
    any: 'Run it again with a longer timeout, or with 0 for no limit.',
    run: "Resume it to go on from where it was. If it needs longer, raise the pipeline's timeout.",
    step: "Raise the step's timeout and apply the pipeline, then resume the run.",
  },
  OUT_OF_MEMORY: {
    title: 'Out of memory',
    any: 'Choose an instance type with more memory, or load less data at once.',
  },
  OUT_OF_DISK: { title: 'Out of disk', any: 'Choose an instance type with more disk, or write less.' },
  ENVIRONMENT_BUILD: {
    title: 'The environment could not be built',
    any: "The log shows which package failed. Choose another image, or ask an administrator to fix this one's requirements.",
    deployment:
      "The log shows which of the runtime's packages failed. Once the package index is reachable, start it again.",
  },
  STAGING_FAILED: {
    title: 'Its files could not be fetched',
    any: 'Try again. If it happens again, ask an administrator to check storage and free disk space.',
  },
  OUTPUTS_FAILED: {
    title: 'Its outputs could not be saved',
    any: 'Check what it writes to $SLIPWAY_OUTPUTS, then run it again.',
  },
  INTERRUPTED: {
    title: 'Interrupted',
    any: 'The platform ended it, not your code. It is tried again a few times by itself; after that, run it again.',
  },
  LOAD_FAILED: {
    title: 'The model could not be loaded',
    any: "Check that the model's files suit the runtime, then edit the deployment. The log has the server's full output.",
  },
  READY_TIMEOUT: {
    title: 'The server did not become ready',
    any: 'Look at the log. If the model is just slow to load, edit the deployment and raise the ready timeout.',
  },
  RESTARTING: {
    title: 'A replica is restarting',
    any: 'It comes back by itself. If this keeps happening, the log shows why it ended.',
  },
  FETCHING: { title: "Fetching the model's files", any: 'It starts by itself once they are here.' },
  FETCH_FAILED: {
    title: "The model's files could not be fetched",
    any: 'Edit the deployment if its URI or its secret is wrong. Otherwise start it again.',
  },
  CANNOT_SERVE: {
    title: 'These files cannot be served',
    any: 'Edit the deployment, and choose another model or runtime.',
  },
  SERVER_DOWN: { title: 'Its shared server is down', any: 'It answers again as soon as that server does.' },
  CANARY: { title: 'Trying a canary' },
  PAUSED: { title: 'Waiting to be promoted' },
  ROLLED_BACK: { title: 'Rolled back', any: 'The Revisions tab shows what changed. An edit makes the next revision.' },
  CANCELLED: {
    title: 'Cancelled',
    job: 'Its log and any outputs it had written are kept.',
    run: 'Resume it to go on from where it was.',
  },
  STEP_FAILED: {
    title: 'A step failed',
    any: 'Fix the cause, then resume the run. What succeeded and has not changed is reused.',
  },
  APPROVAL: { title: 'Waiting for approval', any: 'It uses no quota meanwhile.' },
  ALIAS_APPROVAL: { title: 'Waiting for approval', any: "A group's admin decides on the model's page." },
  REJECTED: { title: 'Rejected', any: 'Resume the run to ask again.' },
  RETRY: { title: 'Waiting to retry', any: 'It starts again by itself. The log shows why it failed.' },
  CONDITION: { title: 'Branch not taken' },
  REQUESTED: { title: 'Skipped on request', any: 'A resume executes it, unless it is skipped again.' },
  UPSTREAM_FAILED: { title: 'An earlier step failed', any: 'Fix that step, then resume the run.' },
  UPSTREAM_SKIPPED: {
    title: 'An earlier step was skipped',
    any: 'To run after whichever branch was taken, a step needs "join: any".',
  },
  INVALID: { title: 'It could not start', any: 'Correct that in the pipeline or its parameters, then resume the run.' },
  MISSING_OUTPUT: {
    title: 'An output is missing',
    any: 'Make the command write it, or take it out of the step\'s "outputs". Then resume the run.',
  },
  ITEMS_FAILED: {
    title: 'Items failed',
    any: 'Each has its own log. A resume executes only the items that did not succeed.',
  },
  RUN_FAILED: { title: 'The run that it called failed', any: 'Open that run to see why, then resume this one.' },
  DEPLOYMENT_FAILED: {
    title: 'The deployment failed',
    any: "The deployment's page has its log. Fix the cause, then resume the run.",
  },
};

/** A headline and a remedy for a reason code. A code from a newer gateway still gets a headline. */
export function adviceFor(reason: string, subject: Subject): Advice {
  const entry = Object.hasOwn(entries, reason) ? entries[reason] : undefined;
  return entry ? { title: entry.title, remedy: entry[subject] ?? entry.any } : { title: humanize(reason) };
}
