import type { CatalogEntry } from '@slipway/core/catalog/entries';
import { deleteImage } from '@slipway/core/catalog/images';
import { deleteInstanceType, resourcesOfType } from '@slipway/core/catalog/instance-types';
import { doc, nullable } from '../graphql/builder.ts';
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
