/** What a version's files say of it, and how it did. */
import { type ModelDetails, readDetails } from '@slipway/core/models/details';
import type { VersionMetric } from '@slipway/core/models/metrics';
import type { ModelVersion } from '@slipway/db';
import type { Signature, SignatureField } from '@slipway/specs/model-files';
import { builder, doc, enumValues, nullable } from '../graphql/builder.ts';
import type { Context } from '../graphql/context.ts';
import { valueType } from '../graphql/define.ts';
import { ModelVersionType } from '../graphql/refs.ts';

const FieldType = valueType<SignatureField>('SignatureField', 'A column, a tensor or a parameter.', (t) => ({
  name: t.exposeString('name', nullable('Null if it goes by its place.')),
  type: t.exposeString('type', doc("In MLflow's words, such as `double`, `float32` or `array<string>`.")),
  shape: t.exposeIntList('shape', nullable('Of a tensor. -1 is any size.')),
  required: t.exposeBoolean('required', doc('Whether it must be given.')),
}));

const SignatureType = valueType<Signature>('ModelSignature', 'What a model takes and gives.', (t) => ({
  inputs: t.expose('inputs', { type: [FieldType], ...doc('In order.') }),
  outputs: t.expose('outputs', { type: [FieldType], ...doc('In order.') }),
  params: t.expose('params', { type: [FieldType], ...doc('What a call may set besides.') }),
}));

const SourceType = builder.enumType('ModelMetricSource', {
  description: "Where a version's metric is from. Of those that have a key, the first of these counts.",
  values: enumValues<VersionMetric['source']>({
    GIVEN: 'It was given to the version.',
    LOGGED_MODEL: 'It was logged for the model that was registered.',
    EXPERIMENT_RUN: 'It was logged in the run that made the model.',
  }),
});

const MetricType = valueType<VersionMetric>('ModelMetric', 'How a version did.', (t) => ({
  key: t.exposeString('key', doc('Its name.')),
  value: t.float({
    ...nullable('Null if it is not finite.'),
    resolve: ({ value }) => (Number.isFinite(value) ? value : null),
  }),
  text: t.string({
    ...doc('The value as text, which may be NaN, Infinity or -Infinity.'),
    resolve: ({ value }) => String(value),
  }),
  source: t.expose('source', { type: SourceType, ...doc('Where it is from.') }),
}));

const reading = new WeakMap<ModelVersion, Promise<ModelDetails>>();

/** Once for all the fields of one row. */
function detailsOf(row: ModelVersion, { load, services }: Context): Promise<ModelDetails> {
  const details =
    reading.get(row) ?? load.describingFiles(row.treeId).then((files) => readDetails(services.core, files));
  reading.set(row, details);
  return details;
}

builder.objectFields(ModelVersionType, (t) => ({
  signature: t.field({
    type: SignatureType,
    ...nullable('From its `MLmodel` file.'),
    resolve: async (row, _, context) => (await detailsOf(row, context)).signature,
  }),
  flavors: t.stringList({
    description: 'From its `MLmodel` file, such as `sklearn` and `python_function`.',
    resolve: async (row, _, context) => (await detailsOf(row, context)).flavors ?? [],
  }),
  requirements: t.stringList({
    description: 'From its `requirements.txt`.',
    resolve: async (row, _, context) => (await detailsOf(row, context)).requirements ?? [],
  }),
  problems: t.stringList({
    description: 'Why either of those files could not be read.',
    resolve: async (row, _, context) => (await detailsOf(row, context)).problems,
  }),
  metrics: t.field({
    type: [MetricType],
    ...doc('By key.'),
    resolve: ({ id }, _, { load }) => load.versionMetrics(id),
  }),
}));
