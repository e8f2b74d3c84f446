import { allPages, graphql, type ResultOf } from '@slipway/client';
import type { Session } from '../session.ts';
import { age, type Columns, moment, shorten, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { among, defineKind, PAGE_SIZE } from './kind.ts';

export const DeliveryFields = graphql(`
  fragment DeliveryFields on Delivery {
    id state event name headline message channel recipient rule
    attempts { at isDelivered answer } nextAttemptAt createdAt finishedAt
  }
`);
const ListDeliveries = graphql(
  `query ListDeliveries(
    $project: String!, $first: Int!, $after: String, $search: String, $states: [DeliveryState!], $trigger: String
  ) {
    project(name: $project) {
      deliveries(first: $first, after: $after, search: $search, states: $states, trigger: $trigger) {
        nodes { ...DeliveryFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [DeliveryFields],
);
const GetDelivery = graphql('query GetDelivery($id: ID!) { delivery(id: $id) { ...DeliveryFields } }', [
  DeliveryFields,
]);

/** The first of these that any of several deliveries is in stands for them all. */
export const DELIVERY_STATES = ['FAILED', 'PENDING', 'DELIVERED'] as const;

export type Delivery = ResultOf<typeof DeliveryFields>;

export async function getDelivery({ client }: Session, id: string): Promise<Delivery> {
  return (await client.request(GetDelivery, { id })).delivery;
}

export const deliveryColumns: Columns<Delivery> = {
  ID: ({ id }) => id,
  STATE: ({ state }) => state,
  EVENT: ({ event }) => event,
  ABOUT: ({ name }) => name,
  CHANNEL: ({ channel }) => channel,
  RECIPIENT: ({ recipient }) => recipient,
  TRIES: ({ attempts }) => attempts.length,
  AGE: ({ createdAt }) => age(createdAt),
  ANSWER: ({ attempts }) => shorten(attempts.at(-1)?.answer ?? null),
};

function details({ headline, message, rule, nextAttemptAt, attempts }: Delivery): string[] {
  const next = nextAttemptAt && `The next try is by ${moment(nextAttemptAt)}.`;
  const notes = printable([headline, message, `${rule} asked for it.`, next].filter(Boolean).join('\n'));
  if (attempts.length === 0) return [notes];
  return [notes, table(attempts, { TRIED: ({ at }) => moment(at), ANSWER: ({ answer }) => answer })];
}

export const deliveries = defineKind<Delivery>({
  name: 'delivery',
  inProject: true,
  states: DELIVERY_STATES,
  byTrigger: true,
  columns: deliveryColumns,
  list({ client, project }, { search, states, trigger }) {
    const filter = { project, first: PAGE_SIZE, search, trigger, states: among(DELIVERY_STATES, states) };
    return allPages(async (after) => (await client.request(ListDeliveries, { ...filter, after })).project.deliveries);
  },
  get: getDelivery,
  details,
});
