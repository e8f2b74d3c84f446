/** What the form of a trigger holds, and how a saved trigger fills it. */
import type { JobSpec } from '@slipway/specs/kinds/project';
import type { EventSpec, TriggerSpec } from '@slipway/specs/triggers';
import { blankJob, type JobDraft } from '../../jobs/draft.ts';
import { draftOfRule, type RuleDraft } from '../../notifications/rule.ts';
import { textOf } from '../../runs/words.ts';
import { type EnvRow, fromEnvSpec, referenceOf } from '../../secrets/env.ts';

export const eventTypes = {
  webhook: 'A signed webhook is called',
  runEnded: 'A run of a pipeline ends',
  modelVersion: 'A model gets a version',
  aliasMoved: "A model's alias moves",
};

export const NEWEST = 'newest';

/** As typed. One that is not here has its usual value. */
export type ParamTexts = Record<string, string>;

export type SetDraft = { id: string; name: string; params: ParamTexts; env: EnvRow[] };

/** Its `name` is the trigger's, and its `env` the job's. A count is text while its field is empty. */
export type TriggerDraft = JobDraft & {
  description: string;
  target: 'pipeline' | 'job';
  pipeline: string;
  revision: string;
  params: ParamTexts;
  triggerEnv: EnvRow[];
  sets: SetDraft[];
  kind: 'SCHEDULE' | 'BACKFILL' | 'EVENT';
  rhythm: 'cron' | 'interval';
  cron: string;
  interval: string;
  anchor: string;
  timeZone: string;
  start: string;
  end: string;
  eventType: keyof typeof eventTypes;
  hookSecret: string;
  watched: string;
  endings: string[];
  model: string;
  alias: string;
  when: string;
  pace: 'limit' | 'batches';
  maxConcurrency: number | string;
  batchSize: number | string;
  wait: string;
  /** Empty is what its kind does unless told otherwise. */
  overlap: string;
  catchUp: string;
  catchUpLimit: number | string;
  rules: (RuleDraft & { id: string })[];
};

const textsOf = (params: object = {}): ParamTexts =>
  Object.fromEntries(Object.entries(params).map(([name, value]) => [name, textOf(value)]));

/** The code of a saved trigger's job. */
interface Code {
  commandLine?: string | null;
  source?: object | null;
}

function jobDraftOf(job: JobSpec, { commandLine, source }: Code): JobDraft {
  const sourceUri = /^[a-z][a-z0-9+.-]*:\//i.test(job.source ?? '') ? job.source : undefined;
  const uploaded = source ? 'same' : 'none';
  return {
    name: '',
    run: commandLine ?? '',
    from: sourceUri ? 'uri' : uploaded,
    sourceUri: sourceUri ?? '',
    image: job.image,
    instanceType: job.instanceType,
    timeout: String(job.timeout ?? ''),
    retries: job.retries || '',
    priority: (job.priority ?? 'normal').toUpperCase() as JobDraft['priority'],
    volumes: job.volumes,
    env: fromEnvSpec(job.env),
    inputs: Object.entries(job.inputs).map(([name, value]) => ({ id: name, name, value })),
  };
}

function eventDraftOf(event: EventSpec = {}) {
  const { webhook, runEnded, modelVersion, aliasMoved, when = '' } = event;
  return {
    eventType: (Object.keys(eventTypes) as TriggerDraft['eventType'][]).find((type) => event[type]) ?? 'webhook',
    hookSecret: referenceOf(webhook),
    watched: runEnded?.pipeline ?? '',
    endings: runEnded?.states ?? ['SUCCEEDED'],
    model: (modelVersion ?? aliasMoved)?.model ?? '',
    alias: aliasMoved?.alias ?? '',
    when,
  };
}

export function draftOfTrigger(name: string, spec: TriggerSpec, code: Code = {}): TriggerDraft {
  const { job, backfill, event, maxConcurrency, batchSize } = spec;
  const timed = backfill ? 'BACKFILL' : 'SCHEDULE';
  return {
    ...(job ? jobDraftOf(job, code) : blankJob),
    ...eventDraftOf(event),
    name,
    description: spec.description ?? '',
    target: job ? 'job' : 'pipeline',
    pipeline: spec.pipeline ?? '',
    revision: String(spec.revision ?? NEWEST),
    params: textsOf(spec.params),
    triggerEnv: fromEnvSpec(spec.env),
    sets: Object.entries(spec.parameterSets ?? {}).map(([set, { params, env }]) => ({
      id: set,
      name: set,
      params: textsOf(params),
      env: fromEnvSpec(env),
    })),
    kind: event ? 'EVENT' : timed,
    rhythm: spec.interval === undefined ? 'cron' : 'interval',
    cron: spec.cron ?? '0 9 * * *',
    interval: String(spec.interval ?? '1h'),
    anchor: spec.anchor ?? '',
    timeZone: spec.timeZone,
    start: backfill?.start ?? '',
    end: backfill?.end ?? '',
    pace: batchSize !== undefined && maxConcurrency === undefined ? 'batches' : 'limit',
    maxConcurrency: maxConcurrency ?? '',
    batchSize: batchSize ?? '',
    wait: String(spec.wait ?? ''),
    overlap: spec.overlap ?? '',
    catchUp: spec.catchUp ?? '',
    catchUpLimit: spec.catchUpLimit ?? '',
    rules: (spec.notifications ?? []).map((rule, index) => ({ id: String(index), ...draftOfRule(rule) })),
  };
}
