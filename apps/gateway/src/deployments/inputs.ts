import type { Strategy } from '@slipway/specs';
import { builder, doc, required, type Types } from '../graphql/builder.ts';
import { EnvVarInput } from '../secrets/env.ts';
import { PriorityType } from '../workloads/schema.ts';

const strategy = (value: Strategy, description: string): { value: Strategy; description: string } => ({
  value,
  description,
});

export const StrategyType = builder.enumType('RolloutStrategy', {
  description: 'How a new revision takes over.',
  values: {
    ROLLING: strategy('rolling', 'Replica by replica, with a quarter more for the time. The default.'),
    BLUE_GREEN: strategy('blueGreen', 'All at once, when all of its replicas are ready.'),
    CANARY: strategy('canary', 'After taking growing shares of the requests.'),
    SHADOW: strategy('shadow', 'After answering copies of the requests, once someone promotes it.'),
    RECREATE: strategy('recreate', 'After the old replicas have ended. Requests wait, and no more quota is needed.'),
  },
});

export const AccessType = builder.enumType('EndpointAccess', {
  description: 'Who may call an endpoint.',
  values: {
    PRIVATE: { value: 'private', ...doc("Members of the project's group, and the endpoint's clients. The default.") },
    PUBLIC: { value: 'public', ...doc('Anyone who can reach it.') },
  } as const,
});

const ReplicasInput = builder.inputType('ReplicasInput', {
  description: 'How many servers to run.',
  fields: (t) => ({
    min: t.int(doc('How many are kept running; 1 unless given. With 0 it stops while nobody calls it.')),
    max: t.int(doc('How many there may be; `min`, and at least 1, unless given.')),
    concurrency: t.float(doc('Requests under way that one replica is for; 8 unless given.')),
    scaleDownAfter: t.string(doc('How long a replica is kept after it was needed; `5m` unless given.')),
  }),
});

const RateLimitInput = builder.inputType('RateLimitInput', {
  description: 'For each caller, at each router.',
  fields: (t) => ({
    perSecond: t.float(doc('Requests, on average. A new limit needs it.')),
    burst: t.int(doc("Requests at once; one second's worth unless given.")),
  }),
});

const CacheInput = builder.inputType('ResponseCacheInput', {
  description: 'Answers a repeated request from memory.',
  fields: (t) => ({
    ttl: t.string(doc('How long an answer is kept; `1m` unless given.')),
    maxSize: t.string(doc('At each router; `32Mi` unless given.')),
  }),
});

const EndpointInput = builder.inputType('EndpointInput', {
  description: "An endpoint's access and limits.",
  fields: (t) => ({
    access: t.field({ type: AccessType, ...doc('PRIVATE unless given.') }),
    rateLimit: t.field({ type: RateLimitInput, ...doc('None unless given.') }),
    cache: t.field({ type: CacheInput, ...doc('None unless given.') }),
    maxBody: t.string(doc('A larger request gets 413; `64Mi` unless given.')),
    maxQueue: t.int(doc('Requests under way at one router. More get 429; 1024 unless given.')),
    timeout: t.string(doc('A slower reply gets 504; `60s` unless given.')),
  }),
});

const CanaryInput = builder.inputType('CanaryInput', {
  description: 'How a canary advances, and when it rolls itself back.',
  fields: (t) => ({
    steps: t.floatList(doc("The new revision's shares, in per cent; one of 10 unless given.")),
    interval: t.string(doc('How long each step lasts. Without it, someone has to promote it.')),
    stickyHeader: t.string(doc('Requests with the same value in this header go to the same revision.')),
    maxErrorRate: t.float(doc('It rolls back above this share of failures, like 0.01.')),
    maxLatencyMs: t.float(doc('It rolls back above this 95th percentile.')),
    minRequests: t.int(doc('How many requests it takes to judge a step; 20 unless given.')),
  }),
});

const ShadowInput = builder.inputType('ShadowInput', {
  description: 'What a shadow is sent, and how its answers are compared.',
  fields: (t) => ({
    percent: t.float(doc('The share of requests that is copied; 100 unless given.')),
    tolerance: t.float(doc('Floats agree within this, absolute or relative; 1e-6 unless given.')),
  }),
});

export function operationInputs(t: PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>) {
  return {
    replicas: t.field({ type: ReplicasInput, ...doc('How many servers to run.') }),
    endpoint: t.field({ type: EndpointInput, ...doc('Its access and limits.') }),
    strategy: t.field({ type: StrategyType, ...doc('How a new revision takes over.') }),
    canary: t.field({ type: CanaryInput, ...doc('For the strategy CANARY.') }),
    shadow: t.field({ type: ShadowInput, ...doc('For the strategy SHADOW.') }),
  };
}

const BatchingInput = builder.inputType('BatchingInput', {
  description: 'How to join requests.',
  fields: (t) => ({
    maxSize: t.int(doc('Rows in one call of the model; 64 unless given, and 1 for no batching.')),
    maxWaitMs: t.float(doc('How long a request may wait for others; 0 unless given.')),
    rowWise: t.boolean(doc("Whether each row's answer depends on that row alone; the runtime's word unless given.")),
  }),
});

const ContainerInput = builder.inputType('ServerContainerInput', {
  description: 'A model server of your own.',
  fields: (t) => ({
    image: t.string(required('An image of the catalogue.')),
    command: t.stringList(required('Starts a server that listens on $HOST and $PORT.')),
    protocol: t.string(doc('`oip`, `seldon` or `openai`; `oip` unless given.')),
    modelName: t.string(doc("What it calls its model; the deployment's name unless given.")),
    readinessPath: t.string(doc("The protocol's own unless given.")),
  }),
});

const SharedInput = builder.inputType('SharedServerInput', {
  description: 'Makes a deployment a shared server.',
  fields: (t) => ({ memoryBudget: t.string(required('How much the loaded models of one replica may take.')) }),
});

export const SpecInput = builder.inputType('DeploymentSpecInput', {
  description: 'All that a deployment should be. What is left out takes its default, not its earlier value.',
  fields: (t) => ({
    modelUri: t.string(doc('The model. It is resolved now, and is required unless `container` or `shared` is given.')),
    modelSecret: t.string(doc('The secret with the credentials for an s3, gs, https or hf URI.')),
    followAlias: t.boolean(doc('With a `models:/<name>@<alias>` URI: make a new revision whenever the alias moves.')),
    runtime: t.string(doc("Chosen from the model's files unless given.")),
    parameters: t.field({ type: 'JSON', ...doc('Settings of the runtime: texts, numbers and booleans by name.') }),
    requirements: t.stringList(doc("Python requirements, in place of those in the model's files.")),
    container: t.field({ type: ContainerInput, ...doc('A server of your own, in place of a runtime.') }),
    shared: t.field({ type: SharedInput, ...doc('It has no model of its own, and hosts those of others.') }),
    server: t.string(doc('The shared server that hosts the model, in place of replicas of its own.')),
    instanceType: t.string(doc('`small` unless given.')),
    batching: t.field({ type: BatchingInput, ...doc('How to join requests.') }),
    allowCpuFallback: t.boolean(doc('Serve from the CPU if the reserved GPU cannot be used; false unless given.')),
    env: t.field({ type: [EnvVarInput], ...doc("The server's environment variables.") }),
    volumes: t.stringList(doc('The volumes to attach; none unless given.')),
    priority: t.field({ type: PriorityType, ...doc('NORMAL unless given.') }),
    readyTimeout: t.string(doc('How long the server may take to load the model; `10m` unless given.')),
    ...operationInputs(t),
  }),
});
