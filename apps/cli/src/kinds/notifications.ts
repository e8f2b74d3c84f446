import { allPages, graphql, type ResultOf } from '@slipway/client';
import { age, shorten, table } from '../terminal/table.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

const NotificationFields = graphql(`
  fragment NotificationFields on Notification {
    id name description events names destinations { channel recipient } createdAt manifest
  }
`);
const ListNotifications = graphql(
  `query ListNotifications($project: String!, $first: Int!, $after: String, $search: String) {
    project(name: $project) {
      notifications(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
        nodes { ...NotificationFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [NotificationFields],
);
const GetNotification = graphql(
  `query GetNotification($project: String!, $name: String!) {
    project(name: $project) { notification(name: $name) { ...NotificationFields } }
  }`,
  [NotificationFields],
);
const Delete = graphql(
  'mutation DeleteNotification($input: DeleteNotificationInput!) { deleteNotification(input: $input) { name } }',
);

export const notifications = defineKind<ResultOf<typeof NotificationFields>>({
  name: 'notification',
  inProject: true,
  firstStep: 'slipway apply -f notification.yaml',
  columns: {
    NAME: ({ name }) => name,
    EVENTS: ({ events }) => shorten(events.join(',')),
    'ONLY-FOR': ({ names }) => shorten(names.join(',')),
    CHANNELS: ({ destinations }) => [...new Set(destinations.map(({ channel }) => channel))].join(','),
    AGE: ({ createdAt }) => age(createdAt),
    DESCRIPTION: ({ description }) => shorten(description),
  },
  list: ({ client, project }, { search }) =>
    allPages(async (after) => {
      return (await client.request(ListNotifications, { project, first: PAGE_SIZE, search, after })).project
        .notifications;
    }),
  get: async ({ client, project }, name) =>
    (await client.request(GetNotification, { project, name })).project.notification,
  details: ({ destinations }) => [
    table(destinations, { CHANNEL: ({ channel }) => channel, RECIPIENT: ({ recipient }) => recipient }),
  ],
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
