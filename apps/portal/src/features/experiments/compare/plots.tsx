/** The two views of how parameters bear on metrics. */
import type { ReactElement } from 'react';
import { count } from '@/lib/format.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { shadeOf } from '@/ui/charts/colours.ts';
import { type Dimension, dimensionOf } from '@/ui/charts/dimension.ts';
import { RampKey } from '@/ui/charts/frame.tsx';
import { type Axis, isBrushed, type Mark, Parallel } from '@/ui/charts/parallel.tsx';
import { extentOf } from '@/ui/charts/scale.ts';
import { Scatter } from '@/ui/charts/scatter.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { type Column, RowName, Table } from '@/ui/table/table.tsx';
import classes from '../experiments.module.css';
import { FieldPicker, FieldSelect } from '../field-picker.tsx';
import { type Field, fieldsIn, isMetric, keyOf, kindOf, mostTelling, textIn } from '../fields.ts';
import { fieldColumn } from '../table/columns.tsx';
import { Wide } from '../table/wide.tsx';
import { formatList, formatRange, parseList, parseRange } from '../url-values.ts';
import type { ComparedRun } from './query.ts';

const USUAL_AXES = { params: 4, metrics: 2 };

function dimensionIn(runs: ComparedRun[], field: Field): Dimension & { label: string } {
  return { ...dimensionOf(runs.map((run) => textIn(run, field))), label: keyOf(field) };
}

/** What can be plotted, and the runs coloured by the metric that the address names. */
function usePlot(runs: ComparedRun[]) {
  const [address, update] = useUrlState();
  const fields = fieldsIn(runs);
  const allParams = fields.filter((field) => !isMetric(field));
  const varied = allParams.filter((field) => new Set(runs.map((run) => textIn(run, field))).size > 1);
  const params = mostTelling(varied.length > 0 ? varied : allParams, runs, USUAL_AXES.params);
  const metrics = mostTelling(fields.filter(isMetric), runs, USUAL_AXES.metrics);
  const named = (key: string): Field | undefined => fields.find((field) => field === address.get(key));
  const select = (key: string, label: string, value: Field, among = fields): ReactElement => (
    <FieldSelect label={label} fields={among} value={value} onChange={(field) => update({ [key]: field }, 'replace')} />
  );

  const shade = named('colour') ?? metrics.at(-1);
  const places = shade ? dimensionIn(runs, shade).places : [];
  const [low, high] = extentOf(places.filter((place) => place !== null)) ?? [0, 1];
  const marks: Mark[] = runs.map(({ id, label, colour }, row) => {
    const place = places[row] ?? null;
    return { id, label, colour: shade ? shadeOf(place === null ? null : (place - low) / (high - low || 1)) : colour };
  });
  const colouring = shade && (
    <>
      {select('colour', 'Colour', shade, fields.filter(isMetric))}
      <RampKey />
    </>
  );
  return { fields, params, metrics, named, select, marks, colouring };
}

function NothingLogged(): ReactElement {
  return (
    <Panel>
      <Empty>These runs have logged no parameter and no metric.</Empty>
    </Panel>
  );
}

export function ParallelTab({ runs }: { runs: ComparedRun[] }): ReactElement {
  const { routes } = useProject();
  const [address, update] = useUrlState();
  const { fields, params, metrics, marks, colouring } = usePlot(runs);
  if (fields.length === 0) return <NothingLogged />;
  const wanted = parseList(address.get('axes')) ?? [...params, ...metrics];
  const shown = wanted.flatMap((name) => fields.filter((field) => field === name));
  const axes: Axis[] = shown.map((field) => ({
    ...dimensionIn(runs, field),
    id: field,
    group: kindOf(field),
    brush: parseRange(address.get(`in.${field}`)),
  }));
  const kept = runs.filter((_, row) => isBrushed(axes, row));
  const columns: Column<ComparedRun, string>[] = [
    { header: 'Name', cell: ({ id, label }) => <RowName href={routes.experimentRun(id)}>{label}</RowName> },
    ...shown.map(fieldColumn),
  ];
  return (
    <>
      <Panel>
        <div className={classes.controls}>
          {colouring}
          <div className={classes.end}>
            <Action
              look="small"
              blocked={!axes.some(({ brush }) => brush) && 'Drag along an axis to keep the runs that cross it there.'}
              onClick={() => update(Object.fromEntries(shown.map((field) => [`in.${field}`, null])), 'replace')}
            >
              Clear the ranges
            </Action>
            <FieldPicker
              label="Axes"
              fields={fields}
              chosen={shown}
              onChange={(chosen) => update({ axes: chosen && formatList(chosen) }, 'replace')}
            />
          </div>
        </div>
        {axes.length < 2 ? (
          <Empty>Choose two axes or more.</Empty>
        ) : (
          <Parallel
            axes={axes}
            marks={marks}
            onBrush={(id, brush) => update({ [`in.${id}`]: formatRange(brush) }, 'replace')}
          />
        )}
      </Panel>
      <Panel
        title={`${kept.length} of ${count(runs.length, 'run')}`}
        actions={
          kept.length > 1 && kept.length < runs.length ? (
            <Action look="small" href={routes.comparison(kept.map(({ id }) => id))}>
              Compare only these
            </Action>
          ) : (
            <span className="muted">Drag along an axis to keep the runs that cross it there.</span>
          )
        }
      >
        <Wide columns={columns}>
          <Table label="Runs in the ranges" columns={columns} rows={kept} rowKey={({ id }) => id} />
        </Wide>
      </Panel>
    </>
  );
}

export function ScatterTab({ runs }: { runs: ComparedRun[] }): ReactElement {
  const { routes } = useProject();
  const { params, metrics, named, select, marks, colouring } = usePlot(runs);
  const across = named('x') ?? params[0] ?? metrics.at(-1);
  const up = named('y') ?? metrics[0] ?? params.at(-1);
  if (!across || !up) return <NothingLogged />;
  const [x, y] = [dimensionIn(runs, across), dimensionIn(runs, up)];
  const unplaced = runs.filter((_, row) => x.places[row] === null || y.places[row] === null);
  const dots = runs.map((run, row) => ({
    ...run,
    ...marks[row],
    href: routes.experimentRun(run.id),
    facts: [...new Set([across, up])].map((field) => `${keyOf(field)}: ${textIn(run, field)}`),
  }));
  return (
    <Panel>
      <div className={classes.controls}>
        {select('x', 'X', across)}
        {select('y', 'Y', up)}
        {colouring}
      </div>
      <div className={classes.plot}>
        <Scatter x={x} y={y} dots={dots} />
        {unplaced.length > 0 && (
          <p className={classes.note}>
            Left out for a value that is missing, NaN or infinite: {unplaced.map(({ label }) => label).join(', ')}.
          </p>
        )}
      </div>
    </Panel>
  );
}
