/** How a deployment is operated. */
import { operationOf } from '@slipway/core/deployments/spec';
import { awaitsPromotion, findRollbackTarget } from '@slipway/core/deployments/steering';
import { type CanarySpec, canaryOf, maxReplicasOf, type Operation, type ShadowSpec, shadowOf } from '@slipway/specs';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { DeploymentType } from '../graphql/refs.ts';
import { AccessType, StrategyType } from './inputs.ts';
import { RevisionType } from './revisions.ts';

type Endpoint = Operation['endpoint'];

const ReplicasType = valueType<Operation['replicas'] & { max: number }>(
  'Replicas',
  'How a deployment scales.',
  (t) => ({
    min: t.exposeInt('min', doc('How many are kept running. With 0 it stops while nobody calls it.')),
    max: t.exposeInt('max', doc('How many there may be.')),
    concurrency: t.exposeFloat('concurrency', doc('Requests under way that one replica is for.')),
    scaleDownAfter: t.string({
      ...doc('How long a replica is kept after it was needed.'),
      resolve: ({ scaleDownAfter }) => String(scaleDownAfter),
    }),
  }),
);

const RateLimitType = valueType<NonNullable<Endpoint['rateLimit']>>(
  'RateLimit',
  'For each caller, at each router.',
  (t) => ({
    perSecond: t.exposeFloat('perSecond', doc('Requests, on average.')),
    burst: t.exposeInt('burst', nullable("Requests at once. Null is one second's worth.")),
  }),
);

const CacheType = valueType<NonNullable<Endpoint['cache']>>('ResponseCache', 'Answers repeated requests.', (t) => ({
  ttl: t.string({ ...doc('How long an answer is kept.'), resolve: ({ ttl }) => String(ttl) }),
  maxSize: t.string({ ...doc('At each router.'), resolve: ({ maxSize }) => String(maxSize) }),
}));

const EndpointType = valueType<Endpoint>('Endpoint', "An endpoint's access and limits.", (t) => ({
  access: t.expose('access', { type: AccessType, ...doc('Who may call it.') }),
  rateLimit: t.expose('rateLimit', { type: RateLimitType, ...nullable('Null for none.') }),
  cache: t.expose('cache', { type: CacheType, ...nullable('Null for none.') }),
  maxBody: t.string({ ...doc('A larger request gets 413.'), resolve: ({ maxBody }) => String(maxBody) }),
  maxQueue: t.exposeInt('maxQueue', doc('Requests under way at one router. More get 429.')),
  timeout: t.string({ ...doc('A slower reply gets 504.'), resolve: ({ timeout }) => String(timeout) }),
}));

const CanaryType = valueType<CanarySpec>('Canary', 'How a canary advances, and when it rolls itself back.', (t) => ({
  steps: t.exposeFloatList('steps', doc("The new revision's shares, in per cent.")),
  interval: t.string({
    ...nullable('How long each step lasts. Null if someone has to promote it.'),
    resolve: ({ interval }) => interval?.toString(),
  }),
  stickyHeader: t.exposeString('stickyHeader', nullable('Requests that agree in it go to the same revision.')),
  maxErrorRate: t.exposeFloat('maxErrorRate', nullable('It rolls back above this share of failures.')),
  maxLatencyMs: t.exposeFloat('maxLatencyMs', nullable('It rolls back above this 95th percentile.')),
  minRequests: t.exposeInt('minRequests', doc('How many requests it takes to judge a step.')),
}));

const ShadowType = valueType<ShadowSpec>('Shadow', 'What a shadow is sent, and how its answers are compared.', (t) => ({
  percent: t.exposeFloat('percent', doc('The share of requests that is copied.')),
  tolerance: t.exposeFloat('tolerance', doc('Floats agree within this, absolute or relative.')),
}));

builder.objectFields(DeploymentType, (t) => ({
  replicas: t.field({
    type: ReplicasType,
    description: 'How it scales.',
    resolve: (row) => ({ ...operationOf(row).replicas, max: maxReplicasOf(operationOf(row)) }),
  }),
  wantedReplicas: t.int({
    description: 'How many its settings and its load call for now. The quota may allow fewer.',
    resolve: ({ stopped, scale }) => (stopped ? 0 : scale),
  }),
  endpoint: t.field({
    type: EndpointType,
    ...doc('Its access and limits.'),
    resolve: (row) => operationOf(row).endpoint,
  }),
  strategy: t.field({
    type: StrategyType,
    description: 'How a new revision takes over.',
    resolve: (row) => operationOf(row).strategy,
  }),
  canary: t.field({
    type: CanaryType,
    ...nullable('Null unless its strategy is CANARY.'),
    resolve: (row) => (operationOf(row).strategy === 'canary' ? canaryOf(operationOf(row)) : null),
  }),
  shadow: t.field({
    type: ShadowType,
    ...nullable('Null unless its strategy is SHADOW.'),
    resolve: (row) => (operationOf(row).strategy === 'shadow' ? shadowOf(operationOf(row)) : null),
  }),
  canPromote: t.boolean({ ...doc('Whether it has a canary or a shadow to promote.'), resolve: awaitsPromotion }),
  rollbackTarget: t.field({
    type: RevisionType,
    ...nullable('Where a rollback goes: the revision that still serves, or else the last before this one that did.'),
    resolve: (row, _, { db }) => findRollbackTarget(db, row),
  }),
}));
