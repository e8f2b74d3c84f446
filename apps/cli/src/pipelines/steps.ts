/** The steps of a run: finding one, and putting it into words. */
import { graphql, type ResultOf, type SlipwayClient } from '@slipway/client';
import { badInput } from '@slipway/specs';
import { findNamed } from '../kinds/kind.ts';
import { duration, shorten, table } from '../terminal/table.ts';
import { count } from '../terminal/text.ts';

export const StepStatus = graphql(`
  fragment StepStatus on Step {
    id name index kind state reason message origin cacheMiss fansOut itemCount itemsDone
    reusedFrom { id run { id } } calledRun { id } startedAt finishedAt
  }
`);
export type StepStatus = ResultOf<typeof StepStatus>;

export const StepFields = graphql(
  `fragment StepFields on Step { ...StepStatus run { id } reused needs isExitHandler item outputs { name uri } }`,
  [StepStatus],
);
const GetStep = graphql('query GetStep($id: ID!) { step(id: $id) { ...StepFields } }', [StepFields]);
const ListItems = graphql(
  `query ListItems($id: ID!, $first: Int!, $after: String, $failed: Boolean) {
    step(id: $id) {
      items(first: $first, after: $after, failed: $failed) { nodes { ...StepStatus } pageInfo { hasNextPage endCursor } }
    }
  }`,
  [StepStatus],
);
const ITEMS_PER_PAGE = 200;

export function flattenStep({ run, reusedFrom, calledRun, ...step }: ResultOf<typeof StepFields>) {
  return {
    ...step,
    run: run.id,
    reusedFrom: reusedFrom && { run: reusedFrom.run.id, step: reusedFrom.id },
    calledRun: calledRun?.id ?? null,
  };
}
export type Step = ReturnType<typeof flattenStep>;

export async function getStep(client: SlipwayClient, id: string): Promise<Step> {
  return flattenStep((await client.request(GetStep, { id })).step);
}

/** A fan-out's items in order. A page is fetched only when the one before it has been read. */
export async function* itemsOf(client: SlipwayClient, id: string, failed = false): AsyncGenerator<StepStatus> {
  for (let after: string | null = null, hasMore = true; hasMore; ) {
    const { step }: ResultOf<typeof ListItems> = await client.request(ListItems, {
      id,
      first: ITEMS_PER_PAGE,
      after,
      failed,
    });
    yield* step.items.nodes;
    ({ endCursor: after, hasNextPage: hasMore } = step.items.pageInfo);
  }
}

export async function itemOf(client: SlipwayClient, step: Step, index: number): Promise<Step> {
  if (!step.fansOut) throw badInput('--item', `the step "${labelOf(step)}" has no forEach, and so no items.`);
  if (!step.itemCount) throw badInput('--item', `the step "${step.name}" is ${step.state} and has no items.`);
  // A fan-out that was pinned has the results of its items, and not the items.
  const owner = step.origin === 'PINNED' ? (step.reusedFrom?.step ?? step.id) : step.id;
  if (index < step.itemCount) {
    for await (const item of itemsOf(client, owner)) if (item.index === index) return getStep(client, item.id);
  }
  throw badInput('--item', `the step "${step.name}" has ${count(step.itemCount, 'item')}, counted from 0.`);
}

/** Takes `train`, and `train[3]` as messages spell an item. */
export async function stepAmong(client: SlipwayClient, steps: Step[], label: string, item?: number): Promise<Step> {
  const [, name = label, digits] = /^(.+)\[(\d{1,9})\]$/.exec(label) ?? [];
  const step = findNamed(steps, 'step', name);
  const index = item ?? (digits === undefined ? undefined : Number(digits));
  return index === undefined ? step : itemOf(client, step, index);
}

export function labelOf({ name, index }: Pick<Step, 'name' | 'index'>): string {
  return index === null ? name : `${name}[${index}]`;
}

const marks = { EXECUTED: null, CACHED: 'cached', RESUMED: 'reused', PINNED: 'pinned' };

/** Says that a step's results are another run's, since its side effects did not happen in this one. */
export function describeOrigin(origin: Step['origin'], run: string | undefined): string | null {
  const mark = origin && marks[origin];
  return mark && (run ? `${mark} from ${run}` : mark);
}

export function describeMiss({ cacheMiss }: Pick<Step, 'cacheMiss'>): string | null {
  return cacheMiss.length > 0 ? `cache miss: ${cacheMiss.join(', ')}` : null;
}

export function describeSteps(steps: Step[]): string {
  return table(steps, {
    STEP: labelOf,
    ID: ({ id }) => id,
    STATE: ({ state }) => state,
    ORIGIN: ({ origin }) => origin?.toLowerCase(),
    ITEMS: ({ itemCount, itemsDone }) => (itemCount === null ? null : `${itemsDone}/${itemCount}`),
    DURATION: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
    NOTE: (step) =>
      shorten(
        step.message ?? describeOrigin(step.origin, step.reusedFrom?.run) ?? describeMiss(step) ?? step.calledRun,
      ),
  });
}
