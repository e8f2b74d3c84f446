import { Group, Text } from '@mantine/core';
import { graphql } from '@slipway/client/graphql';
import { IconChevronLeft, IconChevronRight } from '@tabler/icons-react';
import { type KeyboardEvent, type ReactElement, type RefObject, useRef, useState } from 'react';
import { useApi } from '@/api/api.ts';
import { numberIn, useUrlState } from '@/lib/use-url-state.ts';
import { useProject } from '@/shell/project.tsx';
import { Action } from '@/ui/action.tsx';
import { Empty } from '@/ui/empty.tsx';
import { Failure, Loading } from '@/ui/loaded.tsx';
import { Panel } from '@/ui/page.tsx';
import { lookOf } from '@/ui/status/states.ts';
import { Counts } from '../query.ts';
import { type Progress, progressInWords, yearIn } from '../words.ts';
import classes from './calendar.module.css';
import { byUrgency, dateAfterKey, dateInWords, monthsOf, stateOfDay } from './days.ts';

const CalendarQuery = graphql(
  `
  query Calendar($project: String!, $name: String!, $year: Int!) {
    project(name: $project) { trigger(name: $name) { calendar(year: $year) { date progress { ...Counts } } } }
  }
`,
  [Counts],
);

const NOT_YET_LISTED = ' Slots are listed below once their turn is near.';

const weekdays = ['Mo', 'Tu', 'We', 'Th', 'Fr', 'Sa', 'Su'];

interface MonthsProps {
  days: Map<string, Progress>;
  chosen: string;
  onChoose: (date: string | null, byPointer: boolean) => void;
}

/** One tab stop, within which the arrow keys move. */
function Months({ days, chosen, onChoose }: MonthsProps): ReactElement {
  const grid = useRef<HTMLDivElement>(null);
  const [focused, setFocused] = useState('');
  const dates = [...days.keys()];
  const stop = [focused, chosen].find((date) => days.has(date)) ?? dates[0];

  function move(event: KeyboardEvent, from: string): void {
    const to = event.altKey || event.metaKey ? undefined : dateAfterKey(dates, from, event.key);
    if (!to) return;
    event.preventDefault();
    grid.current?.querySelector<HTMLElement>(`[data-date="${to}"]`)?.focus();
  }

  function dayOf(date: string, gridColumnStart: number | undefined): ReactElement {
    const [progress, number] = [days.get(date), Number(date.slice(8))];
    const place = { className: classes.day, style: { gridColumnStart } };
    if (!progress)
      return (
        <span key={date} {...place} aria-hidden>
          {number}
        </span>
      );
    const { icon: Icon, tone } = lookOf(stateOfDay(progress));
    const words = `${dateInWords(date)}: ${progressInWords(progress)}`;
    return (
      <button
        key={date}
        type="button"
        {...place}
        data-date={date}
        data-tone={tone}
        title={words}
        aria-label={words}
        aria-pressed={date === chosen}
        tabIndex={date === stop ? 0 : -1}
        onFocus={() => setFocused(date)}
        onKeyDown={(event) => move(event, date)}
        onClick={({ detail: clicks }) => onChoose(date === chosen ? null : date, clicks > 0)}
      >
        {number}
        <Icon size={12} aria-hidden />
      </button>
    );
  }

  return (
    <div ref={grid} className={classes.months}>
      {monthsOf(dates).map((month) => (
        <fieldset key={month.name} className={classes.month}>
          <legend>{month.name}</legend>
          {weekdays.map((weekday) => (
            <span key={weekday} aria-hidden>
              {weekday}
            </span>
          ))}
          {month.dates.map((date, index) => dayOf(date, index === 0 ? month.offset + 1 : undefined))}
        </fieldset>
      ))}
    </div>
  );
}

function Legend(): ReactElement {
  return (
    <Group gap="4px 14px" fz="xs" role="group" aria-label="Legend">
      {byUrgency.map(lookOf).map(({ label, tone, icon: Icon }) => (
        <Group key={label} gap={4} data-tone={tone}>
          <Icon size={13} color="var(--tone)" aria-hidden /> {label}
        </Group>
      ))}
    </Group>
  );
}

interface CalendarProps {
  name: string;
  window: { start: string; end: string };
  timeZone: string;
  /** What holds the firings. */
  below: RefObject<HTMLElement | null>;
}

/** A backfill's slots by day. The day that is chosen is the `date` of the firings below. */
export function Calendar({ name, window, timeZone, below }: CalendarProps): ReactElement {
  const [params, update] = useUrlState();
  const chosen = params.get('date') ?? '';
  const [first, last] = [yearIn(window.start, timeZone), yearIn(window.end, timeZone)];
  const asked = numberIn(params, 'year') ?? (Number.parseInt(chosen, 10) || first);
  const year = Math.min(Math.max(asked, first), last);
  const { data, error, refetch } = useApi(
    CalendarQuery,
    { project: useProject().project, name, year },
    { on: ['TRIGGER'] },
  );
  const days = new Map(data?.project.trigger.calendar.map(({ date, progress }) => [date, progress]));
  const ofChosen = days.get(chosen);
  function choose(date: string | null, byPointer: boolean): void {
    update({ date, year: String(year), tab: null, after: null, before: null }, 'replace');
    // A whole year is taller than the window. A keyboard's place must stay in view, though.
    if (date && byPointer) below.current?.scrollIntoView({ block: 'start' });
  }
  const turn = (by: number) => (): void => update({ year: String(year + by) }, 'replace');
  const years = (
    <>
      <Action
        look="icon"
        icon={IconChevronLeft}
        blocked={year === first && 'Its window begins in this year.'}
        onClick={turn(-1)}
      >
        Previous year
      </Action>
      <strong aria-live="polite">{year}</strong>
      <Action
        look="icon"
        icon={IconChevronRight}
        blocked={year === last && 'Its window ends in this year.'}
        onClick={turn(1)}
      >
        Next year
      </Action>
    </>
  );
  return (
    <Panel title="Calendar" actions={years} padded>
      <Legend />
      <Text size="xs" c="dimmed" mt={6} mb={14} aria-live="polite">
        {ofChosen
          ? `${dateInWords(chosen)}: ${progressInWords(ofChosen)}.${ofChosen.pending > 0 ? NOT_YET_LISTED : ''}`
          : 'A day shows the first of these states that it has a slot in. Choose one to list its firings.'}
      </Text>
      {!data && (error ? <Failure error={error} retry={refetch} /> : <Loading />)}
      {data && days.size === 0 && <Empty>It has no slot in {year}.</Empty>}
      <Months days={days} chosen={chosen} onChoose={choose} />
    </Panel>
  );
}
