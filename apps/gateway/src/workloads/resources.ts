import type { Resources } from '@slipway/specs';
import { doc } from '../graphql/builder.ts';
import { valueType } from '../graphql/define.ts';

export const ResourcesType = valueType<Resources>('Resources', 'An amount of compute.', (t) => ({
  cpu: t.float({ ...doc('Cores.'), resolve: ({ millicores }) => millicores / 1000 }),
  memory: t.exposeFloat('memoryBytes', doc('Bytes.')),
  gpu: t.exposeInt('gpus', doc('Devices.')),
}));
