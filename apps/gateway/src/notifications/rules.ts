import type { Destination } from '@slipway/core/notifications/notice';
import { destinationsOf, recipientOf } from '@slipway/core/notifications/outbox';
import {
  deleteNotification,
  getNotification,
  listNotifications,
  notificationManifest,
  notificationSpecOf,
  testNotification,
} from '@slipway/core/notifications/rules';
import type { Notification } from '@slipway/db';
import { builder, doc, nullable, required, type Types } from '../graphql/builder.ts';
import { connectionOf, listArgs } from '../graphql/connection.ts';
import { deleted, implement, mutation, valueType } from '../graphql/define.ts';
import { toProject } from '../graphql/guard.ts';
import { ProjectType } from '../graphql/refs.ts';
import { ChannelType, DeliveryType, RECIPIENT } from './deliveries.ts';

const DestinationType = valueType<Destination>('NotificationDestination', 'Where messages go.', (t) => ({
  channel: t.expose('channel', { type: ChannelType, ...doc('By what way.') }),
  recipient: t.string({ ...doc(RECIPIENT), resolve: recipientOf }),
}));

const NotificationType = implement(
  builder.objectRef<Notification>('Notification'),
  "A project's rule for whom to tell of what. Pipelines and triggers can also hold rules of their own.",
  toProject,
  (t) => ({
    id: t.exposeID('id', doc('Never changes.')),
    name: t.exposeString('name', doc('Unique in its project.')),
    description: t.string({ ...nullable('What it is for.'), resolve: (row) => notificationSpecOf(row).description }),
    events: t.stringList({ ...doc('Such as run.failed.'), resolve: (row) => notificationSpecOf(row).events }),
    names: t.stringList({
      ...doc('It is only for the jobs, pipelines, triggers and deployments of these names. Empty means all.'),
      resolve: (row) => notificationSpecOf(row).names ?? [],
    }),
    destinations: t.field({
      type: [DestinationType],
      ...doc('Each gets a message of its own.'),
      resolve: (row) => destinationsOf(notificationSpecOf(row)),
    }),
    manifest: t.field({
      type: 'JSON',
      description: 'The manifest that would make it.',
      resolve: async (row, _, { load }) => notificationManifest(row, (await load.project(row.projectId)).name),
    }),
    createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When it was first applied.') }),
  }),
);

const NotificationConnection = connectionOf(NotificationType);

builder.objectFields(ProjectType, (t) => ({
  notification: t.field({
    type: NotificationType,
    description: 'One rule for notifications.',
    args: { name: t.arg.string(required('Its name.')) },
    resolve: ({ id }, { name }, { db }) => getNotification(db, id, name),
  }),
  notifications: t.field({
    type: NotificationConnection,
    description: 'Its rules for notifications.',
    args: listArgs(t.arg),
    resolve: (project, args, context) => listNotifications(context, project, args),
  }),
}));

function ruleRef(t: PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>) {
  return { project: t.string(required("The project's name.")), name: t.string(required("The notification's name.")) };
}

mutation('testNotification', {
  description: "Puts a test message in the outbox for each of a rule's destinations.",
  access: 'user',
  input: ruleRef,
  resolve: ({ project, name }, context) => context.change((change) => testNotification(change, project, name)),
  payload: (t) => ({
    deliveries: t.field({ type: [DeliveryType], ...doc('Still PENDING.'), resolve: (deliveries) => deliveries }),
  }),
});

mutation('deleteNotification', {
  description: 'Deletes a rule. What it has put in the outbox is still sent.',
  access: 'user',
  input: ruleRef,
  resolve: ({ project, name }, context) =>
    context.change((change) => deleteNotification(change, project, name)).then(() => name),
  payload: deleted('name'),
});
