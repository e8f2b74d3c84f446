import { Slider, Switch } from '@mantine/core';
import { IconZoomReset } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { numberIn, type UrlChanges, useUrlState } from '@/lib/use-url-state.ts';
import { Action } from '@/ui/action.tsx';
import { Swatch } from '@/ui/charts/frame.tsx';
import { Empty } from '@/ui/empty.tsx';
import { ModeSwitch } from '@/ui/form/form.tsx';
import { Panel } from '@/ui/page.tsx';
import { TextFilter } from '@/ui/table/filters.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import classes from '../experiments.module.css';
import { isSystemKey, keysIn } from '../fields.ts';
import { formatRange, parseList, parseRange } from '../url-values.ts';
import { MetricCard, type View } from './card.tsx';
import type { CurveRun } from './query.ts';

const CHARTS_AT_ONCE = 8;
const MAX_SMOOTHING = 0.99;

/** Those with steps first, and the machine's load last. */
function metricsOf(runs: CurveRun[]): string[] {
  const all = runs.map(({ metrics }) => metrics);
  const stepped = new Set(all.flat().flatMap(({ key, step }) => (step > 0 ? [key] : [])));
  const rank = (key: string): number => (isSystemKey(key) ? 2 : Number(!stepped.has(key)));
  return keysIn(all).sort((left, right) => rank(left) - rank(right));
}

/** A chart for each metric, with the runs overlaid, and the controls that all of them share. */
export function Curves({ runs }: { runs: CurveRun[] }): ReactElement {
  const [params, update] = useUrlState();
  const search = useList({ ...byName, prefix: 'metrics.' });
  const [dragged, setDragged] = useState<number>();
  const set = (changes: UrlChanges): void => update(changes, 'replace');
  const view: View = {
    across: params.get('across') === 'time' ? 'time' : 'step',
    isLog: params.get('scale') === 'log',
    smoothing: dragged ?? Math.min(Math.max(Number(params.get('smoothing')) || 0, 0), MAX_SMOOTHING),
    zoom: parseRange(params.get('zoom')),
    hidden: parseList(params.get('hidden')) ?? [],
  };
  const { across, isLog, smoothing, zoom, hidden } = view;
  const all = metricsOf(runs);
  const found = all.filter((key) => key.toLowerCase().includes(search.get('q')?.toLowerCase() ?? ''));
  const most = numberIn(params, 'charts') ?? CHARTS_AT_ONCE;
  const toggle = (id: string): void =>
    set({ hidden: (hidden.includes(id) ? hidden.filter((other) => other !== id) : [...hidden, id]).join() });

  if (all.length === 0)
    return (
      <Panel>
        <Empty>
          No metric has been logged. <code>mlflow.log_metric("loss", loss, step=epoch)</code> draws a curve here.
        </Empty>
      </Panel>
    );
  return (
    <>
      <Panel>
        <div className={classes.controls}>
          <TextFilter list={search} name="q" label="Search metrics" />
          <div>
            <ModeSwitch
              label="Across"
              of={{ step: 'Step', time: 'Time' }}
              value={across}
              onChange={(value) => set({ across: value === 'time' ? value : null, zoom: null })}
            />
          </div>
          <div className={classes.labelled}>
            Smoothing
            <Slider
              w={120}
              size="sm"
              thumbLabel="Smoothing"
              label={null}
              max={MAX_SMOOTHING}
              step={0.01}
              value={smoothing}
              onChange={setDragged}
              onChangeEnd={(value) => {
                set({ smoothing: value > 0 ? value.toFixed(2) : null });
                setDragged(undefined);
              }}
            />
            <code>{smoothing.toFixed(2)}</code>
          </div>
          <Switch label="Log scale" checked={isLog} onChange={() => set({ scale: isLog ? null : 'log' })} />
          <div className={classes.end}>
            <Action
              look="small"
              icon={IconZoomReset}
              blocked={!zoom && 'Drag across a chart to zoom in.'}
              onClick={() => set({ zoom: null })}
            >
              Zoom out
            </Action>
          </div>
        </div>
        {runs.length > 1 && (
          <div className={classes.legend}>
            {runs.map(({ id, label, colour, dash }) => (
              <button
                key={id}
                type="button"
                title={label}
                aria-pressed={!hidden.includes(id)}
                onClick={() => toggle(id)}
              >
                <Swatch colour={colour} dash={dash} />
                <span className="truncate">{label}</span>
              </button>
            ))}
          </div>
        )}
      </Panel>
      {found.length === 0 && <Empty>No metric matches.</Empty>}
      <div className={classes.cards}>
        {found.slice(0, most).map((metric) => (
          <MetricCard
            key={metric}
            metric={metric}
            runs={runs.filter(({ metrics }) => metrics.some(({ key }) => key === metric))}
            view={view}
            onZoom={(range) => set({ zoom: formatRange(range) })}
          />
        ))}
      </div>
      {found.length > most && (
        <div>
          <Action onClick={() => set({ charts: String(most + CHARTS_AT_ONCE) })}>
            {`Show more (${found.length - most} left)`}
          </Action>
        </div>
      )}
    </>
  );
}
