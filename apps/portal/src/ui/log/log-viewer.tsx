import { Button, Group, Switch } from '@mantine/core';
import { IconArrowBarToUp, IconDownload } from '@tabler/icons-react';
import { type ReactElement, useMemo, useState } from 'react';
import { count } from '@/lib/format.ts';
import { Action } from '../action.tsx';
import { Panel } from '../page.tsx';
import { ChoiceFilter, chosen, TextFilter } from '../table/filters.tsx';
import classes from '../table/table.module.css';
import { newestFirst, useList } from '../table/use-list.ts';
import { filterLines } from './lines.ts';
import { LogLines } from './log-lines.tsx';
import { useLog } from './use-log.ts';

const streams = [
  { value: 'STDOUT', label: 'stdout' },
  { value: 'STDERR', label: 'stderr' },
  { value: 'SYSTEM', label: 'Slipway events' },
] as const;

interface LogProps {
  workload: { id: string; state: string; logUrl: string };
}

function Viewer({ workload }: LogProps): ReactElement {
  const { lines, loaded, ended, error, earlier, loadEarlier } = useLog(workload.id, workload.state);
  const list = useList({ ...newestFirst, prefix: 'log.' });
  const [follow, setFollow] = useState(true);
  const search = list.get('q') ?? '';
  const stream = chosen(
    list,
    'stream',
    streams.map(({ value }) => value),
  );
  const shown = useMemo(() => filterLines(lines, stream, search), [lines, stream, search]);
  const showReplica = useMemo(() => new Set(lines.map(({ replica }) => replica).filter(Boolean)).size > 1, [lines]);

  let note = ended ? 'Nothing was written to the log.' : 'Lines appear here as they are written.';
  if (!loaded) note = error ?? 'Loading…';
  if (lines.length > 0)
    note = earlier > 0 ? 'No loaded line matches. Load earlier lines to search them too.' : 'No line matches.';

  return (
    <Panel>
      <div className={classes.toolbar}>
        <TextFilter list={list} name="q" label="Search the log" />
        <ChoiceFilter list={list} name="stream" label="Stream" any="All streams" options={[...streams]} />
        <Group gap={12} ml="auto">
          <Switch
            size="xs"
            label="Follow"
            withThumbIndicator={false}
            checked={follow}
            onChange={(event) => setFollow(event.currentTarget.checked)}
          />
          <Action look="icon" icon={IconDownload} download={workload.logUrl}>
            Download the log
          </Action>
        </Group>
      </div>
      {earlier > 0 && (
        <Button
          fullWidth
          variant="subtle"
          c="var(--accent)"
          radius={0}
          size="xs"
          leftSection={<IconArrowBarToUp size={14} />}
          onClick={() => {
            setFollow(false);
            loadEarlier();
          }}
        >
          Load earlier lines ({earlier.toLocaleString('en')} more)
        </Button>
      )}
      <LogLines
        lines={shown}
        search={search}
        showReplica={showReplica}
        follow={follow}
        onFollow={setFollow}
        note={note}
      />
      <div className={classes.footer} style={{ height: 32 }}>
        <span>
          {shown === lines
            ? count(lines.length + earlier, 'line')
            : `${shown.length.toLocaleString('en')} of ${count(lines.length, 'loaded line')}`}
        </span>
        <span>{error ?? (loaded && (ended ? 'Complete' : 'Live'))}</span>
      </div>
    </Panel>
  );
}

/** Any workload's log: it opens at its tail and follows. */
export function LogViewer({ workload }: LogProps): ReactElement {
  return <Viewer key={workload.id} workload={workload} />;
}
