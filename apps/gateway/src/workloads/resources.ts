import type { Limits } from '@slipway/core/admission/amounts';
import type { Resources } from '@slipway/specs';
import { doc, nullable } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';

export const ResourcesType = valueType<Resources>('Resources', 'An amount of compute.', (t) => ({
  cpu: t.float({ ...doc('Cores.'), resolve: ({ millicores }) => millicores / 1000 }),
  memory: t.exposeFloat('memoryBytes', doc('Bytes.')),
  gpu: t.exposeInt('gpus', doc('Devices.')),
}));

export const QuotaType = valueType<Limits>(
  'Quota',
  'The most that may be reserved at once. Null is unlimited, 0 none.',
  (t) => ({
    cpu: t.float({ ...nullable('Cores.'), resolve: ({ millicores }) => millicores && millicores / 1000 }),
    memory: t.exposeFloat('memoryBytes', nullable('Bytes.')),
    gpu: t.exposeInt('gpus', nullable('Devices.')),
  }),
);
