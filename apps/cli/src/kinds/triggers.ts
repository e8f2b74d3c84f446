import { allPages, graphql, type ResultOf } from '@slipway/client';
import type { Session } from '../session.ts';
import { age, shorten } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { describeProgress, timeIn } from '../triggers/words.ts';
import { describeFirings, FiringFields, flattenFiring } from './firings.ts';
import { among, defineKind, PAGE_SIZE } from './kind.ts';

export const ProgressFields = graphql(
  'fragment ProgressFields on TriggerProgress { total pending running succeeded failed cancelled skipped }',
);
const TriggerFields = graphql(
  `fragment TriggerFields on Trigger {
    id name kind state message description pipeline revision commandLine isDeclared
    timing timeZone nextTimes window { start end } webhookUrl parameterSets pacing overlap catchUp nextBatchAt
    progress { ...ProgressFields } owner { username } createdAt finishedAt manifest
  }`,
  [ProgressFields],
);
const ListTriggers = graphql(
  `query ListTriggers(
    $project: String!, $first: Int!, $after: String, $search: String, $states: [TriggerState!], $pipeline: String
  ) {
    project(name: $project) {
      triggers(
        first: $first, after: $after, search: $search, states: $states, pipeline: $pipeline,
        sort: { field: NAME, direction: ASC }
      ) { nodes { ...TriggerFields } pageInfo { hasNextPage endCursor } }
    }
  }`,
  [TriggerFields],
);
const GetTrigger = graphql(
  `query GetTrigger($project: String!, $name: String!) {
    project(name: $project) { trigger(name: $name) { ...TriggerFields recentFirings { ...FiringFields } } }
  }`,
  [TriggerFields, FiringFields],
);
const Delete = graphql('mutation DeleteTrigger($input: DeleteTriggerInput!) { deleteTrigger(input: $input) { name } }');

const STATES = ['RUNNING', 'PAUSED', 'INVALID', 'SUCCEEDED', 'FAILED', 'PENDING_KILL', 'KILLED'] as const;

function flatten(project: string, { owner, ...trigger }: ResultOf<typeof TriggerFields>) {
  return { ...trigger, project, owner: owner.username };
}
export type Trigger = ReturnType<typeof flatten> & { recentFirings?: ReturnType<typeof flattenFiring>[] };

export const hasEnd = ({ kind }: Pick<Trigger, 'kind'>): boolean => kind === 'BACKFILL' || kind === 'RERUN';

export async function getTrigger({ client, project }: Session, name: string): Promise<Trigger> {
  const { recentFirings, ...trigger } = (await client.request(GetTrigger, { project, name })).project.trigger;
  return { ...flatten(project, trigger), recentFirings: recentFirings.map(flattenFiring) };
}

function targetOf({ pipeline, revision, commandLine }: Trigger): string | null {
  if (pipeline) return `pipeline/${pipeline}${revision ? `@${revision}` : ''}`;
  return commandLine && 'job';
}

function details(trigger: Trigger): string[] {
  const { window, timeZone, nextBatchAt, recentFirings = [] } = trigger;
  const local = (time: string): string => timeIn(timeZone, time);
  const facts = {
    Description: trigger.description,
    Declared: trigger.isDeclared && `in the pipeline ${trigger.pipeline}`,
    Command: trigger.commandLine,
    Window: window && `${local(window.start)} to ${local(window.end)}`,
    Next: trigger.nextTimes.map(local).join(', '),
    Webhook: trigger.webhookUrl,
    Sets: trigger.parameterSets.join(', '),
    Pacing: `${trigger.pacing}${nextBatchAt ? `; the next batch is at ${local(nextBatchAt)}` : ''}`,
    Overlap: trigger.overlap,
    'Catch-up': trigger.catchUp,
    'Runs as': trigger.owner,
    Progress: trigger.progress.total > 0 && describeProgress(trigger.progress),
  };
  const lines = Object.entries(facts).flatMap(([label, text]) => (text ? `${`${label}:`.padEnd(13)}${text}` : []));
  return [
    printable(trigger.message ?? ''),
    printable(lines.join('\n')),
    recentFirings.length > 0 ? describeFirings(recentFirings) : '',
  ].filter(Boolean);
}

export const triggers = defineKind<Trigger>({
  name: 'trigger',
  inProject: true,
  states: STATES,
  firstStep: 'slipway apply -f trigger.yaml',
  columns: {
    NAME: ({ name }) => name,
    KIND: ({ kind }) => kind,
    STATE: ({ state }) => state,
    TARGET: targetOf,
    SUCCEEDED: ({ progress }) => `${progress.succeeded}/${progress.total}`,
    NEXT: ({ nextTimes: [next], timeZone }) => next && timeIn(timeZone, next),
    AGE: ({ createdAt }) => age(createdAt),
    WHEN: ({ timing }) => shorten(timing),
  },
  async list({ client, project }, { search, states, pipeline }) {
    const filter = { project, first: PAGE_SIZE, search, pipeline, states: among(STATES, states) };
    const found = await allPages(async (after) => {
      return (await client.request(ListTriggers, { ...filter, after })).project.triggers;
    });
    return found.map((trigger) => flatten(project, trigger));
  },
  get: getTrigger,
  details,
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
