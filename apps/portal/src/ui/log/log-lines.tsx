import { useVirtualizer } from '@tanstack/react-virtual';
import { memo, type ReactElement, useCallback, useLayoutEffect, useRef } from 'react';
import { splitMatches, toSpans } from './ansi.ts';
import type { LogLine } from './lines.ts';
import classes from './log.module.css';

const LINE_HEIGHT = 20;
const clock = new Intl.DateTimeFormat('en-GB', { timeStyle: 'medium' });

const LineText = memo(function LineText({ text, search }: { text: string; search: string }): ReactElement {
  return (
    <span className={classes.text}>
      {toSpans(text).map((span, position) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: the pieces of a line never move
        <span key={position} data-color={span.color} data-bold={span.bold}>
          {splitMatches(span.text, search).map((piece, index) =>
            // biome-ignore lint/suspicious/noArrayIndexKey: as above
            index % 2 ? <mark key={index}>{piece}</mark> : piece,
          )}
        </span>
      ))}
    </span>
  );
});

interface LogLinesProps {
  lines: LogLine[];
  search: string;
  showReplica: boolean;
  follow: boolean;
  onFollow: (follow: boolean) => void;
  /** Shown when there are no lines. */
  note: string;
}

/** Draws only the lines in view. Scrolling up stops following, and scrolling to the end resumes it. */
export function LogLines({ lines, search, showReplica, follow, onFollow, note }: LogLinesProps): ReactElement {
  const scroller = useRef<HTMLDivElement>(null);
  const lastTop = useRef(0);
  const virtualizer = useVirtualizer({
    count: lines.length,
    getScrollElement: () => scroller.current,
    getItemKey: useCallback((index: number) => lines[index]?.number ?? 0, [lines]),
    estimateSize: () => LINE_HEIGHT,
    overscan: 20,
    paddingStart: 8,
    paddingEnd: 8,
    useFlushSync: false,
  });
  const height = virtualizer.getTotalSize();

  // When earlier lines arrive, keep the reader at the line that was first.
  const first = useRef<number>(undefined);
  useLayoutEffect(() => {
    const added = lines[0]?.number === first.current ? 0 : lines.findIndex(({ number }) => number === first.current);
    first.current = lines[0]?.number;
    if (added > 0 && !follow && scroller.current) scroller.current.scrollTop += added * LINE_HEIGHT;
  }, [lines, follow]);

  useLayoutEffect(() => {
    if (!follow || !scroller.current || lines.length === 0) return;
    scroller.current.scrollTop = height;
    lastTop.current = scroller.current.scrollTop;
  }, [follow, height, lines]);

  function onScroll({ scrollTop, scrollHeight, clientHeight }: HTMLElement): void {
    const atEnd = scrollHeight - scrollTop - clientHeight < LINE_HEIGHT / 2;
    if (scrollTop < lastTop.current && !atEnd) onFollow(false);
    if (scrollTop > lastTop.current && atEnd) onFollow(true);
    lastTop.current = scrollTop;
  }

  const numberWidth = `${String(lines.at(-1)?.number).length + 2}ch`;
  return (
    <div
      ref={scroller}
      className={classes.scroll}
      role="log"
      aria-label="Log"
      aria-live="off"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, which must work by keyboard
      tabIndex={0}
      onScroll={(event) => onScroll(event.currentTarget)}
    >
      {lines.length === 0 && <p className={classes.note}>{note}</p>}
      <div style={{ height, position: 'relative' }}>
        {virtualizer.getVirtualItems().map(({ index, key, start }) => {
          const line = lines[index];
          return (
            line && (
              <div
                key={key}
                ref={virtualizer.measureElement}
                data-index={index}
                data-stream={line.stream}
                className={classes.line}
                style={{ transform: `translateY(${start}px)` }}
              >
                <span className={classes.gutter} style={{ width: numberWidth }}>
                  {line.number}
                </span>
                <time className={classes.gutter} dateTime={line.time}>
                  {clock.format(new Date(line.time))}
                </time>
                {showReplica && <span className={classes.gutter}>{line.replica}</span>}
                <LineText text={line.text} search={search} />
              </div>
            )
          );
        })}
      </div>
    </div>
  );
}
