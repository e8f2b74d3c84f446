import { headlineOf, pathOf } from '@slipway/core/notifications/compose';
import { listDeliveries, openDelivery, retryDelivery } from '@slipway/core/notifications/deliveries';
import type { DeliveryAttempt, Notice } from '@slipway/core/notifications/notice';
import type { Delivery, DeliveryChannel, DeliveryState } from '@slipway/db';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { implement, mutation, returning, valueType } from '../graphql/define.ts';
import { openTo, toProject } from '../graphql/guard.ts';
import { ProjectType } from '../graphql/refs.ts';

export const RECIPIENT = "An address, the name of the secret with Slack's URL, or the origin of a webhook's.";

export const ChannelType = builder.enumType('DeliveryChannel', {
  description: 'A way to tell someone. More may be added.',
  values: enumValues<DeliveryChannel>({
    EMAIL: "Through the settings' mail server.",
    SLACK: 'To an incoming webhook of Slack.',
    WEBHOOK: 'A signed POST.',
  }),
});

const StateType = builder.enumType('DeliveryState', {
  description: 'Whether a message has arrived.',
  values: enumValues<DeliveryState>({
    PENDING: 'Not yet. It is tried again for about a day.',
    DELIVERED: 'The other side took it.',
    FAILED: 'It was refused for good, or all tries failed.',
  }),
});

const AttemptType = valueType<DeliveryAttempt>('DeliveryAttempt', 'One try at sending a message.', (t) => ({
  at: t.field({ type: 'DateTime', ...doc('When it began.'), resolve: ({ at }) => new Date(at) }),
  isDelivered: t.exposeBoolean('isDelivered', doc('Whether it worked.')),
  answer: t.exposeString('answer', doc('What the other side said, or why it was not reached.')),
}));

const noticeOf = ({ notice }: Delivery): Notice => notice as unknown as Notice;

export const DeliveryType = implement(
  builder.objectRef<Delivery>('Delivery'),
  'One message to one recipient. It is kept for 30 days after it has ended.',
  toProject,
  (t) => ({
    id: t.exposeID('id', doc('Also its `webhook-id`, and part of its `Message-ID`.')),
    event: t.exposeString('event', doc('Such as run.failed.')),
    name: t.exposeString('name', doc('Of the job, pipeline, trigger or deployment that it is about.')),
    headline: t.string({ ...doc('What happened, in a line.'), resolve: (row) => headlineOf(noticeOf(row)) }),
    message: t.string({ ...nullable('More of it.'), resolve: (row) => noticeOf(row).message }),
    path: t.string({ ...doc("The portal's page for that."), resolve: (row) => pathOf(noticeOf(row)) }),
    rule: t.exposeString('rule', doc('The kind and name of the manifest that asked for it.')),
    channel: t.expose('channel', { type: ChannelType, ...doc('By what way it goes.') }),
    recipient: t.exposeString('recipient', doc(RECIPIENT)),
    state: t.expose('state', { type: StateType, ...doc('Whether it has arrived.') }),
    attempts: t.field({
      type: [AttemptType],
      ...doc('The last 50, oldest first.'),
      resolve: ({ attempts }) => attempts as unknown as DeliveryAttempt[],
    }),
    nextAttemptAt: t.field({
      type: 'DateTime',
      ...nullable('While it is PENDING: when it is tried next, at the latest.'),
      resolve: ({ dueAt }) => dueAt && new Date(Math.max(dueAt.getTime(), Date.now())),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When the thing happened.') }),
    finishedAt: t.expose('finishedAt', { type: 'DateTime', ...nullable('When it arrived or was given up.') }),
  }),
);

const DeliveryConnection = connectionOf(DeliveryType);

builder.objectField(ProjectType, 'deliveries', (t) =>
  t.field({
    type: DeliveryConnection,
    description: 'The delivery log of its notifications.',
    args: {
      ...listArgs(t.arg),
      states: t.arg({ type: [StateType], ...doc('Only those in one of these states.') }),
      channels: t.arg({ type: [ChannelType], ...doc('Only those that go one of these ways.') }),
      trigger: t.arg.string(doc('Only those about the trigger with this name, or its runs.')),
    },
    resolve: ({ id }, args, context) => listDeliveries(context, id, args),
  }),
);

builder.queryField('delivery', (t) =>
  t.field({
    ...openTo('user'),
    type: DeliveryType,
    description: 'One message of the delivery log.',
    args: { id: t.arg.id(required('Its id.')) },
    resolve: (_, { id }, context) => openDelivery(context, id, 'read'),
  }),
);

mutation('retryDelivery', {
  description: 'Tries a message that has not arrived at once, and from then on as if it were new.',
  access: 'user',
  input: (t) => ({ id: t.id(required("The delivery's id.")) }),
  resolve: ({ id }, context) => context.change((change) => retryDelivery(change, id)),
  payload: returning('delivery', DeliveryType, 'The delivery, PENDING again.'),
});
