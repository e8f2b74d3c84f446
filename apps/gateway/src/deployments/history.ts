import { compareRevisions, type Difference } from '@slipway/core/deployments/difference';
import { listEvents } from '@slipway/core/deployments/history';
import type { DeploymentEvent, DeploymentEventKind } from '@slipway/db';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { connectionOf, pageArgs } from '../graphql/connection.ts';
import { valueType } from '../graphql/define.ts';
import { DeploymentType } from '../graphql/refs.ts';

const KindType = builder.enumType('DeploymentEventKind', {
  description: 'What happened to a deployment. More kinds may be added.',
  values: enumValues<DeploymentEventKind>({
    REVISED: 'A revision was made.',
    CONFIGURED: 'Its scaling, endpoint or strategy changed.',
    SERVING: 'A revision took over.',
    FAILED: 'A revision could not start.',
    STEPPED: 'A canary reached a step, or a shadow began.',
    PROMOTED: 'A canary or a shadow was let take over.',
    ROLLED_BACK: 'It returned to another revision.',
    SCALED: 'It needed more or fewer replicas. These are kept for 30 days.',
    STOPPED: 'It was stopped.',
    STARTED: 'It was started again.',
  }),
});

const EventType = valueType<DeploymentEvent>('DeploymentEvent', 'Something that happened to a deployment.', (t) => ({
  id: t.id({ ...doc('Never changes.'), resolve: ({ id }) => String(id) }),
  kind: t.expose('kind', { type: KindType, ...doc('What.') }),
  revision: t.exposeInt('revision', doc('The number of the revision that was wanted from then on.')),
  message: t.exposeString('message', doc('The same in words.')),
  actor: t.exposeString('actor', nullable('Whose doing it was. Null for what Slipway did by itself.')),
  createdAt: t.expose('createdAt', { type: 'DateTime', ...doc('When.') }),
}));
const EventConnection = connectionOf(EventType);

const DifferenceType = valueType<Difference>('RevisionDifference', 'A field in which two revisions differ.', (t) => ({
  field: t.exposeString(
    'field',
    doc('Its path in the spec, or `resolved.model`, `resolved.digest` or `resolved.runtime`.'),
  ),
  before: t.field({ type: 'JSON', ...nullable('Null if it was not set.'), resolve: ({ before }) => before }),
  after: t.field({ type: 'JSON', ...nullable('Null if it is not set.'), resolve: ({ after }) => after }),
}));

builder.objectFields(DeploymentType, (t) => ({
  events: t.field({
    type: EventConnection,
    description: 'Its history, newest first.',
    args: pageArgs(t.arg),
    resolve: (deployment, args, context) => listEvents(context, deployment, args),
  }),
  difference: t.field({
    type: [DifferenceType],
    description: 'How two of its revisions differ, by field.',
    args: { from: t.arg.int(required("One revision's number.")), to: t.arg.int(required("The other's.")) },
    resolve: (deployment, { from, to }, { db }) => compareRevisions(db, deployment, from, to),
  }),
}));
