/** The chart library is large, so only a page that draws one loads it. */
import dynamic from 'next/dynamic';
import { Loading } from '../loaded.tsx';

export const StackedBars = dynamic(() => import('./plots.tsx').then((plots) => plots.StackedBars), {
  loading: Loading,
});
export const LinesOverTime = dynamic(() => import('./plots.tsx').then((plots) => plots.LinesOverTime), {
  loading: Loading,
});
