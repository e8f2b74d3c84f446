import { graphql } from '@slipway/client';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { DELIVERY_STATES, type Delivery, DeliveryFields, deliveryColumns, getDelivery } from '../kinds/deliveries.ts';
import type { Session } from '../session.ts';
import { table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';
import { fail } from '../waiting.ts';

const Test = graphql(
  `mutation TestNotification($input: TestNotificationInput!) {
    testNotification(input: $input) { deliveries { ...DeliveryFields } }
  }`,
  [DeliveryFields],
);
const Retry = graphql(
  'mutation RetryDelivery($id: ID!) { retryDelivery(input: { id: $id }) { delivery { ...DeliveryFields } } }',
  [DeliveryFields],
);
const Changes = graphql('subscription Changes($project: String!) { projectChanged(project: $project) { kind id } }');

const WAIT_HELP = 'wait for the next try, and fail unless that delivers it';

async function nextTryOf(session: Session, { id, attempts }: Delivery): Promise<Delivery> {
  const last = attempts.at(-1)?.at;
  for await (const { projectChanged: change } of session.client.subscribe(Changes, { project: session.project })) {
    if (change.kind !== 'RESYNC' && change.id !== id) continue;
    const delivery = await getDelivery(session, id);
    if (delivery.state !== 'PENDING' || delivery.attempts.at(-1)?.at !== last) return delivery;
  }
  return getDelivery(session, id);
}

/** Only for one try, since further ones go on for a day. */
async function awaitDelivery(session: Session, pending: Delivery): Promise<Delivery> {
  const delivery = await nextTryOf(session, pending);
  const { id, state, attempts } = delivery;
  if (state === 'DELIVERED') return delivery;
  const next = state === 'PENDING' ? 'It will be tried again. To do that at once' : 'Once that is mended';
  const status = { state, reason: null, message: attempts.at(-1)?.answer ?? null };
  fail(id, status, `${next}: slipway notification retry ${id}`);
  return delivery;
}

async function test(session: Session, name: string, flags: { wait?: boolean }): Promise<void> {
  const { client, project, output } = session;
  const deliveries: Delivery[] = [];
  for (const sent of (await client.request(Test, { input: { project, name } })).testNotification.deliveries) {
    deliveries.push(flags.wait ? await awaitDelivery(session, sent) : sent);
  }
  const state = DELIVERY_STATES.find((one) => deliveries.some((delivery) => delivery.state === one));
  output.result({ notification: name, state, deliveries }, table(deliveries, deliveryColumns));
  if (!flags.wait) say('See what comes of it with "slipway get deliveries".');
}

async function retry(session: Session, id: string, flags: { wait?: boolean }): Promise<void> {
  const pending = (await session.client.request(Retry, { id })).retryDelivery.delivery;
  const delivery = flags.wait ? await awaitDelivery(session, pending) : pending;
  session.output.result(delivery, `${id} ${delivery.state}`);
}

export function addNotification(program: Command): void {
  const notification = program.command('notification').description('test rules for notifications, and resend messages');
  notification
    .command('test')
    .description("send a test message to each of a rule's destinations")
    .argument('<name>', "the Notification's name")
    .option('--wait', WAIT_HELP)
    .action(action(test));
  notification
    .command('retry')
    .description('try a message that has not arrived again, now')
    .argument('<delivery>', 'its id, from "slipway get deliveries"')
    .option('--wait', WAIT_HELP)
    .action(action(retry));
}
