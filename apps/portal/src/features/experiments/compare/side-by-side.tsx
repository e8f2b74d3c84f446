import { Group, Switch } from '@mantine/core';
import { IconDownload } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Swatch } from '@/ui/charts/frame.tsx';
import { labelsOf } from '@/ui/charts/scale.ts';
import { Empty } from '@/ui/empty.tsx';
import { Panel } from '@/ui/page.tsx';
import { TextFilter } from '@/ui/table/filters.tsx';
import { byName, useList } from '@/ui/table/use-list.ts';
import { Nothing, TextLink } from '@/ui/text.tsx';
import { saveCsv } from '../csv.ts';
import classes from '../experiments.module.css';
import { durationColumn, startedColumn, stateColumn } from '../table/columns.tsx';
import type { ComparedRun } from './query.ts';
import { type Row, sectionsOf } from './sections.ts';

/** Metrics that differ never look the same. */
function rounded(values: Row['values']): Row['values'] {
  const distinct = [...new Set(values)].filter((value) => value !== undefined);
  const labels = labelsOf(distinct.map(Number));
  return values.map((value) => value && labels[distinct.indexOf(value)]);
}

function ValueRow({ row, runs, isRounded }: { row: Row; runs: ComparedRun[]; isRounded: boolean }): ReactElement {
  const shown = isRounded ? rounded(row.values) : row.values;
  return (
    <tr data-differs={row.differs || undefined}>
      <th scope="row">{row.key}</th>
      {runs.map(({ id }, index) => (
        <td key={id} title={isRounded ? row.values[index] : undefined}>
          {shown[index] ?? <Nothing />}
        </td>
      ))}
    </tr>
  );
}

export function SideBySide({ runs }: { runs: ComparedRun[] }): ReactElement {
  const { routes } = useProject();
  const [params, update] = useUrlState();
  const list = useList(byName);
  const search = list.get('q')?.toLowerCase() ?? '';
  const onlyDifferences = params.get('only') === 'differences';
  const isWanted = ({ key, differs }: Row): boolean =>
    (differs || !onlyDifferences) && key.toLowerCase().includes(search);
  const sections = sectionsOf(runs)
    .map(({ title, rows }) => ({ title, rows: rows.filter(isWanted) }))
    .filter(({ rows }) => rows.length > 0);
  const save = (): Promise<void> =>
    saveCsv('comparison', [
      ['kind', 'key', ...runs.map(({ label }) => label)],
      ['run', 'id', ...runs.map(({ id }) => id)],
      ...sections.flatMap(({ title, rows }) => rows.map(({ key, values }) => [title.toLowerCase(), key, ...values])),
    ]);
  return (
    <Panel>
      <div className={classes.controls}>
        <TextFilter list={list} name="q" label="Search keys" />
        <Switch
          label="Differences only"
          checked={onlyDifferences}
          onChange={() => update({ only: onlyDifferences ? null : 'differences' }, 'replace')}
        />
        <div className={classes.end}>
          <Action look="small" icon={IconDownload} run={save}>
            Download as CSV
          </Action>
        </div>
      </div>
      <div className={classes.sides}>
        <table aria-label="Runs side by side">
          <thead>
            <tr>
              <th scope="col">Run</th>
              {runs.map(({ id, label, colour, dash }) => (
                <th key={id} scope="col">
                  <Group gap={6} wrap="nowrap">
                    <Swatch colour={colour} dash={dash} />
                    <TextLink href={routes.experimentRun(id)}>{label}</TextLink>
                  </Group>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {[stateColumn, startedColumn, durationColumn].map(({ header, cell }) => (
              <tr key={header}>
                <th scope="row">{header}</th>
                {runs.map((run) => (
                  <td key={run.id}>{cell(run)}</td>
                ))}
              </tr>
            ))}
          </tbody>
          {sections.map(({ title, rows }) => (
            <tbody key={title}>
              <tr>
                <th scope="rowgroup" colSpan={runs.length + 1}>
                  <span>{title}</span>
                </th>
              </tr>
              {rows.map((row) => (
                <ValueRow key={row.key} row={row} runs={runs} isRounded={title === 'Metrics'} />
              ))}
            </tbody>
          ))}
        </table>
      </div>
      {sections.length === 0 && (
        <Empty>{search ? 'No key matches.' : 'These runs do not differ in anything that they logged.'}</Empty>
      )}
    </Panel>
  );
}
