import { toManifest } from '@slipway/core/apply/applied';
import { builtInRuntimes, type Runtime } from '@slipway/core/runtimes/built-in';
import { deleteServingRuntime } from '@slipway/core/runtimes/changes';
import { describeLayout } from '@slipway/core/runtimes/layouts';
import { listRuntimes } from '@slipway/core/runtimes/runtimes';
import type { RuntimeParameter } from '@slipway/specs';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { deleted, mutation, valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';

const ParameterType = valueType<RuntimeParameter & { name: string }>(
  'RuntimeParameter',
  'A setting of a runtime.',
  (t) => ({
    name: t.exposeString('name', doc("A key of a deployment's `parameters`.")),
    description: t.string({ ...nullable('What it does.'), resolve: ({ description }) => description }),
    type: t.exposeString('type', doc('string, number, integer or boolean.')),
    choices: t.stringList({ ...nullable('The values that it may have.'), resolve: ({ choices }) => choices }),
    default: t.field({ type: 'JSON', ...nullable('Its value when left out.'), resolve: (row) => row.default }),
    required: t.exposeBoolean('required', doc('Whether a deployment must set it.')),
  }),
);

const RuntimeType = valueType<Runtime>('Runtime', 'A pre-packaged model server.', (t) => ({
  name: t.exposeString('name', doc("For a deployment's `runtime`.")),
  description: t.string({ ...doc('What it serves, and with what.'), resolve: ({ spec }) => spec.description ?? '' }),
  builtIn: t.boolean({
    ...doc("Whether it is Slipway's own, which cannot be changed or deleted."),
    resolve: (runtime) => builtInRuntimes.includes(runtime),
  }),
  modelFiles: t.stringList({
    ...doc("The layouts for which it is chosen, from the top of the model's folder."),
    resolve: ({ spec }) => spec.modelFiles.map(describeLayout),
  }),
  protocol: t.string({ ...doc('oip, seldon or openai.'), resolve: ({ spec }) => spec.traits.protocol }),
  canBeShared: t.boolean({ ...doc('Whether a shared server can run it.'), resolve: ({ spec }) => !!spec.shared }),
  parameters: t.field({
    type: [ParameterType],
    ...doc('What a deployment may set.'),
    resolve: ({ spec }) => Object.entries(spec.parameters).map(([name, parameter]) => ({ name, ...parameter })),
  }),
  otherParameters: t.boolean({
    ...doc('Whether it passes any other parameters on to the model.'),
    resolve: ({ spec }) => spec.otherParameters,
  }),
  groups: t.stringList({
    ...nullable('The groups it is granted to, of those that the caller can see. Null is everyone.'),
    resolve: ({ spec }) => spec.groups,
  }),
  manifest: t.field({
    type: 'JSON',
    ...doc('The ServingRuntime manifest that describes it.'),
    resolve: ({ name, spec }) => toManifest('ServingRuntime', name, spec),
  }),
}));

builder.queryField('runtimes', (t) =>
  t.field({
    ...openTo('user'),
    type: [RuntimeType],
    description: 'The runtimes, in the order they are tried for a model.',
    args: {
      project: t.arg.string(doc("Only those usable here. Without it, those usable in any of the caller's groups.")),
    },
    resolve: (_, { project }, context) => listRuntimes(context, project),
  }),
);

mutation('deleteServingRuntime', {
  description: 'Deletes a runtime that was added, unless a deployment uses it. For administrators.',
  access: 'user',
  input: (t) => ({ name: t.string(required('Its name.')) }),
  resolve: ({ name }, context) => context.change((change) => deleteServingRuntime(change, name)).then(() => name),
  payload: deleted('name'),
});
