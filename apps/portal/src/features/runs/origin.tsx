import { IconBolt, IconPinnedFilled, IconRecycle } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { Tag } from '@/ui/text.tsx';
import type { RunStep } from './query.ts';

/** The ways in which a step has results without executing. */
export const reuses = {
  CACHED: { label: 'Cached', icon: IconBolt, source: 'Its results are from the cache.' },
  RESUMED: {
    label: 'Reused',
    icon: IconRecycle,
    source: 'Nothing that it depends on had changed, so it kept its results.',
  },
  PINNED: {
    label: 'Pinned',
    icon: IconPinnedFilled,
    source: 'It was pinned to earlier results, whatever has changed since.',
  },
};

type Reuse = (typeof reuses)[keyof typeof reuses];

export const reuseOf = ({ origin }: Pick<RunStep, 'origin'>): Reuse | undefined =>
  origin && origin !== 'EXECUTED' ? reuses[origin] : undefined;

export function OriginTag({ of }: { of: Pick<RunStep, 'origin'> }): ReactNode {
  const reuse = reuseOf(of);
  return reuse && <Tag tone="accent">{reuse.label}</Tag>;
}
