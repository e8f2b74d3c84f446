import type { CatalogEntry } from '@slipway/core/catalog/entries';
import { deleteImage } from '@slipway/core/catalog/images';
import { deleteInstanceType, resourcesOfType } from '@slipway/core/catalog/instance-types';
import { type Runtime, runtimes } from '@slipway/core/runtimes/runtimes';
import { builder, doc, nullable } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import { ResourcesType } from '../workloads/resources.ts';
import { catalogKind, ownerField } from './kind.ts';

catalogKind<'InstanceType', CatalogEntry<'InstanceType'>>('InstanceType', {
  description: 'A size for workloads.',
  list: 'instanceTypes',
  remove: deleteInstanceType,
  fields: (t) => ({
    resources: t.field({
      type: ResourcesType,
      ...doc('What it reserves.'),
      resolve: ({ spec }) => resourcesOfType(spec),
    }),
    pricePerHour: t.float({ ...nullable("In the installation's currency."), resolve: ({ spec }) => spec.pricePerHour }),
  }),
});

catalogKind<'Image', CatalogEntry<'Image'>>('Image', {
  description: 'The software that a job runs in.',
  list: 'images',
  remove: deleteImage,
  fields: (t) => ({
    ...ownerField<CatalogEntry<'Image'>>()(t),
    address: t.string({ ...nullable('The container image.'), resolve: ({ spec }) => spec.address }),
    gpuAddress: t.string({
      ...nullable('The one for instance types with a GPU.'),
      resolve: ({ spec }) => spec.gpuAddress,
    }),
    python: t.string({ ...nullable('The Python version or range.'), resolve: ({ spec }) => spec.python }),
    requirements: t.stringList({ ...doc('The Python packages.'), resolve: ({ spec }) => spec.requirements }),
  }),
});

const RuntimeType = valueType<Runtime>('Runtime', 'A pre-packaged model server.', (t) => ({
  name: t.exposeString('name', doc("For a deployment's `runtime`.")),
  description: t.exposeString('description', doc('What it serves, and with what.')),
  modelFiles: t.exposeStringList('modelFiles', doc("One of these must be at the top of the model's folder.")),
}));

builder.queryField('runtimes', (t) =>
  t.field({
    ...openTo('user'),
    type: [RuntimeType],
    description: 'The runtimes, in the order they are tried for a model.',
    resolve: () => runtimes,
  }),
);
