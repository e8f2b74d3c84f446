import { Checkbox } from '@mantine/core';
import type { FragmentOf } from '@slipway/client/graphql';
import { IconRepeat, IconX } from '@tabler/icons-react';
import { type ReactElement, useState } from 'react';
import { count } from '@/lib/format.ts';
import { Action, DialogAction } from '@/ui/action.tsx';
import type { Column } from '@/ui/table/table.tsx';
import { RerunDialog } from '../triggers/rerun.tsx';
import type { RunRow } from './columns.tsx';

type Row = FragmentOf<typeof RunRow>;

/** A called run is repeated through its caller. */
const canPick = ({ state, caller }: Row): boolean => (state === 'FAILED' || state === 'CANCELLED') && !caller;

/** Above the link that covers the row. */
const box = { size: 'xs', pos: 'relative', w: 16, style: { zIndex: 1 } } as const;

/** A column of checkboxes for the `shown` runs, and what to do with those picked. Picks outlast a change of page. */
export function useRerunPicks(shown: Row[]): { column: Column<Row>; actions: ReactElement } {
  const [picked, setPicked] = useState<Row[]>([]);
  const isPicked = (run: Row): boolean => picked.some(({ id }) => id === run.id);
  const pick = (runs: Row[], isOn: boolean): void =>
    setPicked([...picked.filter(({ id }) => !runs.some((run) => run.id === id)), ...(isOn ? runs : [])]);
  const offered = shown.filter(canPick);
  const hasAll = offered.length > 0 && offered.every(isPicked);

  const column: Column<Row> = {
    header: 'Pick',
    width: 44,
    control: (
      <Checkbox
        {...box}
        aria-label="Pick all failed and cancelled runs on this page"
        disabled={offered.length === 0}
        checked={hasAll}
        indeterminate={!hasAll && offered.some(isPicked)}
        onChange={() => pick(offered, !hasAll)}
      />
    ),
    cell: (run) =>
      canPick(run) && (
        <Checkbox
          {...box}
          aria-label={`Pick ${run.id}`}
          checked={isPicked(run)}
          onChange={() => pick([run], !isPicked(run))}
        />
      ),
  };
  const actions = (
    <>
      {picked.length > 0 && (
        <Action look="icon" icon={IconX} onClick={() => setPicked([])}>
          Pick none
        </Action>
      )}
      <DialogAction
        look="small"
        icon={IconRepeat}
        blocked={picked.length === 0 && 'Pick failed or cancelled runs first.'}
        dialog={(close) => <RerunDialog runs={picked} onClose={close} />}
      >
        {picked.length > 0 ? `Rerun ${count(picked.length, 'run')}` : 'Rerun'}
      </DialogAction>
    </>
  );
  return { column, actions };
}
