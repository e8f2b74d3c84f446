import { readTraffic, type TrafficPoint, type TrafficSeries } from '@slipway/core/traffic/series';
import { builder, doc } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { DeploymentType } from '../graphql/refs.ts';
import { countFields } from './counts.ts';

type RevisionTraffic = TrafficSeries['revisions'][number];

const PointType = valueType<TrafficPoint>('TrafficPoint', 'One step of time.', (t) => ({
  time: t.expose('time', { type: 'DateTime', ...doc('When it begins.') }),
  ...countFields<TrafficPoint>()(t),
  rate: t.float({ ...doc('Requests a second.'), resolve: ({ requests, seconds }) => requests / Math.max(seconds, 1) }),
  concurrency: t.exposeFloat('load', doc('The most requests that were under way, on average over a second.')),
  replicas: t.exposeInt('replicas', doc('The most that it held quota for.')),
}));

const RevisionTrafficType = valueType<RevisionTraffic>('RevisionTraffic', 'All that one revision got.', (t) => ({
  revision: t.int({
    nullable: true,
    description: 'Its number. Null for the requests that reached none.',
    resolve: ({ revision }) => revision || null,
  }),
  ...countFields<RevisionTraffic>()(t),
}));

const TrafficType = valueType<TrafficSeries>('Traffic', "A deployment's requests over time.", (t) => ({
  stepSeconds: t.exposeInt('stepSeconds', doc('How long each point is.')),
  points: t.expose('points', { type: [PointType], ...doc('Oldest first, without gaps. The last is under way.') }),
  revisions: t.expose('revisions', { type: [RevisionTrafficType], ...doc('Over the whole time, oldest first.') }),
}));

builder.objectField(DeploymentType, 'traffic', (t) =>
  t.field({
    type: TrafficType,
    description:
      "What the routers reported. A shadow's copies are counted, and a shared server has those of its models.",
    args: {
      lastSeconds: t.arg.int(doc('How far back from now: up to 30 days, and an hour unless given.')),
      revision: t.arg.int(doc('Only that of the revision with this number.')),
    },
    resolve: (deployment, { lastSeconds, revision }, { db }) =>
      readTraffic(db, deployment, lastSeconds ?? 3600, revision ?? null),
  }),
);
