/** The spec that a form stands for. What its switches hide is not in it. */
import { filled } from '../../../lib/manifest.ts';
import { jobManifest } from '../../jobs/draft.ts';
import { ruleOf } from '../../notifications/rule.ts';
import type { Parameter } from '../../runs/launch/draft.ts';
import { toEnvSpec, toSecretRef } from '../../secrets/env.ts';
import { NEWEST, type ParamTexts, type TriggerDraft } from './draft.ts';

const countOf = (typed: number | string): number | undefined => (typed === '' ? undefined : Number(typed));

/** A bare number is seconds. */
const spanOf = (typed: string): string | number => (/^\d+$/.test(typed.trim()) ? Number(typed) : typed.trim());

/** What is no JSON stays text: it is an expression, or the API says what is wrong with it. */
function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

/** Only text can be empty: any other empty field is left out. */
function paramsOf(texts: ParamTexts, parameters: Parameter[]): object {
  const entries = Object.entries(texts).flatMap(([name, text]): [string, unknown][] => {
    const type = parameters.find((parameter) => parameter.name === name)?.type;
    if (type === 'string') return [[name, text]];
    return text.trim() ? [[name, type === 'uri' ? text.trim() : jsonOrText(text.trim())]] : [];
  });
  return Object.fromEntries(entries);
}

export function scheduleOf({ kind, rhythm, cron, interval, anchor, timeZone, start, end }: TriggerDraft) {
  return {
    ...(rhythm === 'cron' ? { cron: cron.trim() } : { interval: interval.trim(), anchor: anchor.trim() || undefined }),
    timeZone,
    backfill: kind === 'BACKFILL' ? { start: start.trim(), end: end.trim() } : undefined,
  };
}

function eventOf({ eventType, hookSecret, watched, endings, model, alias, when }: TriggerDraft): object {
  const terms = {
    webhook: toSecretRef(hookSecret),
    runEnded: { pipeline: watched, states: endings },
    modelVersion: { model: model.trim() },
    aliasMoved: { model: model.trim(), alias: alias.trim() },
  };
  return filled({ [eventType]: terms[eventType], when: when.trim() });
}

/** A backfill runs every slot, so it can neither skip nor replace one. */
export const allowsOverlap = ({ kind }: TriggerDraft, overlap: string): boolean =>
  kind !== 'BACKFILL' || overlap === 'allow' || overlap === 'queue';

function pacingOf(draft: TriggerDraft): object {
  const { kind, pace, overlap, catchUp } = draft;
  return {
    ...(pace === 'limit'
      ? { maxConcurrency: countOf(draft.maxConcurrency) }
      : { batchSize: countOf(draft.batchSize), wait: spanOf(draft.wait) }),
    overlap: allowsOverlap(draft, overlap) ? overlap : undefined,
    ...(kind === 'SCHEDULE' && { catchUp, catchUpLimit: catchUp === 'all' ? countOf(draft.catchUpLimit) : undefined }),
  };
}

/** `folder` names the source that was chosen for a job. */
export function specOfDraft(draft: TriggerDraft, parameters: Parameter[], folder?: string): Record<string, unknown> {
  const { pipeline, revision } = draft;
  const isJob = draft.target === 'job';
  const valuesOf = (params: ParamTexts, env: TriggerDraft['env']): object =>
    filled({ params: isJob ? undefined : paramsOf(params, parameters), env: toEnvSpec(env) });
  const sets = draft.sets.map(({ name, params, env }) => [name.trim(), valuesOf(params, env)]);
  return filled({
    description: draft.description.trim(),
    ...(isJob
      ? { job: jobManifest('', draft, folder).spec }
      : { pipeline, revision: revision === NEWEST ? undefined : Number(revision) }),
    ...(draft.kind === 'EVENT' ? { event: eventOf(draft), timeZone: draft.timeZone } : scheduleOf(draft)),
    ...valuesOf(draft.params, draft.triggerEnv),
    parameterSets: Object.fromEntries(sets),
    ...pacingOf(draft),
    notifications: draft.rules.map(ruleOf),
  });
}
