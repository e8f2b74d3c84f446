import type { ReactElement } from 'react';
import { formatNumber } from '@/ui/charts/scale.ts';
import { Nothing } from '@/ui/text.tsx';
import { type Field, isMetric, type Logged, textIn } from './fields.ts';

/** Such as a tuner draws. Cut short by its column, it would lose its exponent. */
const LONG_FRACTION = /^-?\d+\.\d{7,}(e[+-]?\d+)?$/i;

/** It may be rounded or cut, so the whole value is its title. */
export function Value({ of, field }: { of: Logged; field: Field }): ReactElement {
  const text = textIn(of, field);
  if (text === undefined) return <Nothing />;
  return <span title={text}>{isMetric(field) || LONG_FRACTION.test(text) ? formatNumber(Number(text)) : text}</span>;
}
