/** The steps of a run: finding one, and putting it into words. */
import { graphql, type ResultOf, type SlipwayClient } from '@slipway/client';
import { badInput, SlipwayError } from '@slipway/specs';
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
  `fragment StepFields on Step {
    ...StepStatus run { id } reused needs isExitHandler item outputs { name uri } workload { id }
  }`,
  [StepStatus],
);
const GetStep = graphql('query GetStep($id: ID!) { step(id: $id) { ...StepFields } }', [StepFields]);
const GetItem = graphql(
  'query GetItem($id: ID!, $index: Int!) { step(id: $id) { itemAt(index: $index) { ...StepFields } } }',
  [StepFields],
);
const ListItems = graphql(
  `query ListItems($id: ID!, $first: Int!, $after: String, $failed: Boolean) {
    step(id: $id) {
      items(first: $first, after: $after, failed: $failed) { nodes { ...StepFields } pageInfo { hasNextPage endCursor } }
    }
  }`,
  [StepFields],
);
const ITEMS_PER_PAGE = 200;

export function flattenStep({ run, reusedFrom, calledRun, workload, item, ...step }: ResultOf<typeof StepFields>) {
  return {
    ...step,
    run: run.id,
    reusedFrom: reusedFrom && { run: reusedFrom.run.id, step: reusedFrom.id },
    calledRun: calledRun?.id ?? null,
    workload: workload?.id ?? null,
    item: item === null ? null : (JSON.parse(item) as unknown),
  };
}
export type Step = ReturnType<typeof flattenStep>;

/** No id has a vowel after its prefix, which tells it from a name such as `run-experiments`. */
export const isIdOf = (kind: 'run' | 'step', text: string): boolean =>
  new RegExp(`^${kind}-[^\\Waeiou]{12}$`).test(text);

export async function getStep(client: SlipwayClient, id: string): Promise<Step> {
  return flattenStep((await client.request(GetStep, { id })).step);
}

/** A fan-out's items in order. A page is fetched only when the one before it has been read. */
export async function* itemsOf(client: SlipwayClient, step: Step, failed = false): AsyncGenerator<Step> {
  const filter = { id: ownerOfItems(step), first: ITEMS_PER_PAGE, failed };
  for (let after: string | null = null, hasMore = true; hasMore; ) {
    const { step: found }: ResultOf<typeof ListItems> = await client.request(ListItems, { ...filter, after });
    yield* found.items.nodes.map(flattenStep);
    ({ endCursor: after, hasNextPage: hasMore } = found.items.pageInfo);
  }
}

/** A fan-out that is pinned has the results of another's items, and none of its own. */
function ownerOfItems(step: Step): string {
  if (!step.fansOut) throw badInput('step', `"${labelOf(step)}" has no forEach, and so no items.`);
  return (step.origin === 'PINNED' && step.reusedFrom?.step) || step.id;
}

export async function itemOf(client: SlipwayClient, step: Step, index: number): Promise<Step> {
  const { itemAt } = (await client.request(GetItem, { id: ownerOfItems(step), index })).step;
  if (itemAt) return flattenStep(itemAt);
  const items = step.itemCount ? `has ${count(step.itemCount, 'item')}, counted from 0` : `is ${step.state}`;
  throw new SlipwayError('NOT_FOUND', `There is no item ${index}: the step "${step.name}" ${items}.`);
}

/** Reads `train`, and `train[3]` as messages spell an item. */
export function splitLabel(label: string): [name: string, index?: number] {
  const [, name, digits] = /^(.+)\[(\d{1,9})\]$/.exec(label) ?? [];
  return name ? [name, Number(digits)] : [label];
}

export async function stepAmong(client: SlipwayClient, steps: Step[], label: string, item?: number): Promise<Step> {
  const [name, index = item] = splitLabel(label);
  const step = findNamed(steps, 'step', name);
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
    ...(steps.some(({ index }) => index !== null) && { ITEM: ({ item }) => shorten(JSON.stringify(item), 30) }),
    ...(steps.some(({ fansOut }) => fansOut) && {
      ITEMS: ({ itemCount, itemsDone }) => (itemCount === null ? null : `${itemsDone}/${itemCount}`),
    }),
    DURATION: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
    NOTE: (step) =>
      shorten(
        step.message ?? describeOrigin(step.origin, step.reusedFrom?.run) ?? describeMiss(step) ?? step.calledRun,
      ),
  });
}
