/** What the form can tell is missing, and where it shows what the API refuses. */
import { checkRowName, rowField } from '@/ui/form/rows.tsx';
import { inputField, jobRules } from '../../jobs/fields.tsx';
import type { Source } from '../../jobs/source.ts';
import { gapsIn, ruleField } from '../../notifications/rule.ts';
import type { Parameter } from '../../runs/launch/draft.ts';
import type { EnvRow } from '../../secrets/env.ts';
import { envRules } from '../../secrets/env-field.tsx';
import type { TriggerDraft } from './draft.ts';

type Gap = [path: string, message: string | null | undefined];

const needs = (draft: TriggerDraft, field: keyof TriggerDraft, message: string): Gap => [
  field,
  String(draft[field]).trim() ? null : message,
];

function envGaps(draft: TriggerDraft, list: string, rows: EnvRow[]): Gap[] {
  return rows.flatMap((row, index) =>
    (['name', 'value'] as const).map((field): Gap => {
      const path = `${list}.${index}.${field}`;
      return [path, envRules[field](row[field], draft, path)];
    }),
  );
}

function jobGaps(draft: TriggerDraft, source: Source | undefined): Gap[] {
  const rules = jobRules(source);
  return [
    ['from', rules.from(draft.from)],
    ['sourceUri', rules.sourceUri(draft.sourceUri, draft)],
    ['run', rules.run(draft.run)],
    ...envGaps(draft, 'env', draft.env),
    ...draft.inputs.flatMap(({ name, value }, index): Gap[] => [
      [`inputs.${index}.name`, rules.inputs.name(name, draft)],
      [`inputs.${index}.value`, rules.inputs.value(value)],
    ]),
  ];
}

function timingGaps(draft: TriggerDraft): Gap[] {
  const { kind, rhythm, eventType } = draft;
  if (kind !== 'EVENT') {
    const window = [needs(draft, 'start', 'Enter its first day.'), needs(draft, 'end', 'Enter its last day.')];
    return [needs(draft, rhythm, 'Say when it fires.'), ...(kind === 'BACKFILL' ? window : [])];
  }
  const model = needs(draft, 'model', 'Name the model.');
  return {
    webhook: [needs(draft, 'hookSecret', 'Choose the secret that requests are signed with.')],
    runEnded: [needs(draft, 'watched', 'Choose a pipeline.'), needs(draft, 'endings', 'Choose at least one.')],
    modelVersion: [model],
    aliasMoved: [model, needs(draft, 'alias', 'Name the alias.')],
  }[eventType];
}

export function gapsOf(draft: TriggerDraft, source: Source | undefined): Record<string, Gap[1]> {
  const batches = [needs(draft, 'batchSize', 'Enter how many start together.'), needs(draft, 'wait', 'Enter a time.')];
  return Object.fromEntries([
    needs(draft, 'name', 'Give the trigger a name.'),
    ...(draft.target === 'job' ? jobGaps(draft, source) : [needs(draft, 'pipeline', 'Choose a pipeline.')]),
    ...envGaps(draft, 'triggerEnv', draft.triggerEnv),
    ...timingGaps(draft),
    ...draft.sets.flatMap(({ name, env }, index): Gap[] => [
      [`sets.${index}.name`, checkRowName(name, draft.sets)],
      ...envGaps(draft, `sets.${index}.env`, env),
    ]),
    ...(draft.pace === 'batches' ? batches : []),
    ...draft.rules.flatMap((rule, index) =>
      Object.entries(gapsIn(rule)).map(([field, message]): Gap => [`rules.${index}.${field}`, message]),
    ),
  ]);
}

const renamed: [path: RegExp, field: string][] = [
  [/^backfill\.start$/, 'start'],
  [/^backfill\b/, 'end'],
  [/^event\.webhook\b/, 'hookSecret'],
  [/^event\.runEnded\b/, 'watched'],
  [/^event\.\w+\.alias$/, 'alias'],
  [/^event\.\w+\.model$/, 'model'],
  [/^event\.when$/, 'when'],
];

export const timingField = (path: string): string | undefined => renamed.find(([pattern]) => pattern.test(path))?.[1];

/** A field that is not on the page must not be named, or its error would never be seen. */
export function fieldOfPath(path: string, draft: TriggerDraft, parameters: Parameter[]): string | undefined {
  const paramAt = (inner: string): string | undefined => {
    const found = parameters.find(({ name }) => `${inner}.`.startsWith(`params.${name}.`));
    return found && `params.${found.name}`;
  };
  const inJob = /^job\.(.+)/.exec(path)?.[1];
  if (inJob) {
    const plain = /^(run|image|instanceType|timeout|retries|priority)$/.exec(inJob)?.[1];
    return plain ?? rowField(inJob, 'env', draft.env) ?? inputField(inJob, draft);
  }
  const [, rule, inRule = ''] = /^notifications\.(\d+)\.(.+)/.exec(path) ?? [];
  if (rule) return ruleField(inRule) && `rules.${rule}.${ruleField(inRule)}`;
  for (const [index, { name, env }] of draft.sets.entries()) {
    const start = `parameterSets.${name.trim()}`;
    if (!`${path}.`.startsWith(`${start}.`)) continue;
    const inner = path.slice(start.length + 1);
    const field = inner ? (paramAt(inner) ?? rowField(inner, 'env', env)) : 'name';
    return field && `sets.${index}.${field}`;
  }
  return timingField(path) ?? paramAt(path) ?? rowField(path, 'env', draft.triggerEnv)?.replace('env', 'triggerEnv');
}
