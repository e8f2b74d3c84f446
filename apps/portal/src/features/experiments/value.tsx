import type { ReactElement } from 'react';
import { formatNumber } from '@/ui/charts/scale.ts';
import { Nothing } from '@/ui/text.tsx';
import { type Field, isMetric, type Logged, textIn } from './fields.ts';

/** A metric is rounded and a parameter may be cut, so the whole value is its title. */
export function Value({ of, field }: { of: Logged; field: Field }): ReactElement {
  const text = textIn(of, field);
  if (text === undefined) return <Nothing />;
  return <span title={text}>{isMetric(field) ? formatNumber(Number(text)) : text}</span>;
}
