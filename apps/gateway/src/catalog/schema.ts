import { toManifest } from '@slipway/core/apply/applied';
import {
  type CatalogEntry,
  type CatalogKind,
  deleteCatalogEntry,
  listCatalog,
  resourcesOfType,
} from '@slipway/core/catalog/catalog';
import { type Runtime, runtimes } from '@slipway/core/runtimes/runtimes';
import { builder, doc, nullable, required } from '../graphql/builder.ts';
import { deleted, type Fields, mutation, valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { ResourcesType } from '../workloads/resources.ts';

function entryFields<Kind extends CatalogKind>(kind: Kind): Fields<CatalogEntry<Kind>> {
  return (t) => ({
    name: t.string({ ...doc('Unique on the platform.'), resolve: ({ name }) => name }),
    description: t.string({ ...nullable('What it is for.'), resolve: ({ spec }) => spec.description }),
    manifest: t.field({
      type: 'JSON',
      description: 'The manifest that would make it.',
      resolve: ({ name, spec }) => toManifest(kind, name, spec),
    }),
  });
}

const InstanceType = valueType<CatalogEntry<'InstanceType'>>('InstanceType', 'A size for workloads.', (t) => ({
  ...entryFields('InstanceType')(t),
  resources: t.field({
    type: ResourcesType,
    ...doc('What it reserves.'),
    resolve: ({ spec }) => resourcesOfType(spec),
  }),
}));

const Image = valueType<CatalogEntry<'Image'>>('Image', 'The software that a job runs in.', (t) => ({
  ...entryFields('Image')(t),
  address: t.string({ ...nullable('The container image.'), resolve: ({ spec }) => spec.address }),
  python: t.string({ ...nullable('The Python version or range.'), resolve: ({ spec }) => spec.python }),
  requirements: t.stringList({ ...doc('The Python packages.'), resolve: ({ spec }) => spec.requirements }),
}));

const RuntimeType = valueType<Runtime>('Runtime', 'A pre-packaged model server.', (t) => ({
  name: t.exposeString('name', doc("For a deployment's `runtime`.")),
  description: t.exposeString('description', doc('What it serves, and with what.')),
  modelFiles: t.exposeStringList('modelFiles', doc("One of these must be at the top of the model's folder.")),
}));

builder.queryFields((t) => {
  const args = () => ({
    project: t.arg.string(doc("Only those usable here. Without it, those usable in any of the caller's groups.")),
  });
  return {
    instanceTypes: t.field({
      ...openTo('user'),
      type: [InstanceType],
      description: 'The instance types, by name.',
      args: args(),
      resolve: (_, { project }, context) => listCatalog(context, 'InstanceType', project),
    }),
    images: t.field({
      ...openTo('user'),
      type: [Image],
      description: 'The images, by name.',
      args: args(),
      resolve: (_, { project }, context) => listCatalog(context, 'Image', project),
    }),
    runtimes: t.field({
      ...openTo('user'),
      type: [RuntimeType],
      description: 'The runtimes, in the order they are tried for a model.',
      resolve: () => runtimes,
    }),
  };
});

for (const kind of ['InstanceType', 'Image'] as const) {
  mutation(`delete${kind}`, {
    description: `Deletes an \`${kind}\` that no live workload uses. For administrators.`,
    access: 'user',
    input: (t) => ({ name: t.string(required('Its name.')) }),
    resolve: ({ name }, context) => context.change((change) => deleteCatalogEntry(change, kind, name)).then(() => name),
    payload: deleted('name'),
  });
}
