import { Checkbox } from '@mantine/core';
import { IconChartLine } from '@tabler/icons-react';
import type { ReactElement } from 'react';
import { count } from '@/lib/format.ts';
import { useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import type { Column } from '@/ui/table/table.tsx';
import { DeleteOrRestore } from '../deletion.tsx';
import classes from '../experiments.module.css';
import { parseList } from '../url-values.ts';

/** Their ids are in the address, which a server takes only up to some length. */
export const MAX_SELECTED = 100;

interface Selection {
  ids: string[];
  set: (ids: string[]) => void;
  toggle: (ids: string[]) => void;
}

/** It outlasts paging and filters. Deleted runs have one of their own. */
export function useSelection(isDeleted: boolean): Selection {
  const [params, update] = useUrlState();
  const key = isDeleted ? 'restore' : 'runs';
  const read = (from: URLSearchParams): string[] => parseList(from.get(key))?.slice(0, MAX_SELECTED) ?? [];
  const set = (ids: string[]): void => update({ [key]: [...new Set(ids)].slice(0, MAX_SELECTED).join() }, 'replace');
  function toggle(some: string[]): void {
    // A quick second click comes before the page has been drawn with the first.
    const ids = read(new URLSearchParams(window.location.search));
    const adds = ids.length < MAX_SELECTED && some.some((id) => !ids.includes(id));
    set(adds ? [...ids, ...some] : ids.filter((id) => !some.includes(id)));
  }
  return { ids: read(params), set, toggle };
}

export function selectionColumn({ ids, toggle }: Selection, onPage: string[]): Column<{ id: string; name: string }> {
  function box(label: string, own: string[]): ReactElement {
    const chosen = own.filter((id) => ids.includes(id)).length;
    return (
      <Checkbox
        size="xs"
        aria-label={label}
        checked={chosen > 0 && chosen === own.length}
        indeterminate={chosen > 0 && chosen < own.length}
        disabled={chosen === 0 && ids.length === MAX_SELECTED}
        onChange={() => toggle(own)}
      />
    );
  }
  return {
    header: 'Selected',
    width: 44,
    control: box('Select this page', onPage),
    cell: ({ id, name }) => box(`Select ${name}`, [id]),
  };
}

interface BarProps {
  selection: Selection;
  isDeleted: boolean;
  /** How many runs the table has on all its pages, and a way to the ids of the first. */
  total: number;
  firstIds: () => Promise<string[]>;
}

export function SelectionBar({ selection: { ids, set }, isDeleted, total, firstIds }: BarProps): ReactElement {
  const { routes } = useProject();
  return (
    <div className={classes.bar}>
      {!isDeleted && (
        <Action
          look="small"
          icon={IconChartLine}
          blocked={ids.length < 2 && 'Select two runs or more.'}
          href={routes.comparison(ids)}
        >
          Compare
        </Action>
      )}
      <DeleteOrRestore
        look="small"
        ids={ids}
        name={count(ids.length, 'run')}
        isDeleted={isDeleted}
        onDone={() => set([])}
      />
      <span className="muted" aria-live="polite">
        {ids.length || 'None'} selected{ids.length === MAX_SELECTED && ', which is the most'}
      </span>
      <div className={classes.end}>
        {ids.length > 0 && (
          <Action look="small" onClick={() => set([])}>
            Select none
          </Action>
        )}
        {total > 1 && (
          <Action look="small" run={async () => set(await firstIds())}>
            {total > MAX_SELECTED ? `Select the first ${MAX_SELECTED}` : `Select all ${total}`}
          </Action>
        )}
      </div>
    </div>
  );
}
