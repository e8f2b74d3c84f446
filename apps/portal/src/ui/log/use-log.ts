import { useDocumentVisibility } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { messageOf } from '@slipway/specs/errors';
import { useEffect, useRef, useState } from 'react';
import { api } from '@/api/api.ts';
import { appendLines, type LogLine, prependLines } from './lines.ts';

const LogQuery = graphql(`
  query LogLines($workload: ID!, $before: Int) {
    workload(id: $workload) { log(before: $before, limit: 2000) { lines { number time stream text replica } ended } }
  }
`);

const DRAW_EVERY_MS = 100;

export interface Log {
  lines: LogLine[];
  loaded: boolean;
  ended: boolean;
  error: string | undefined;
  /** How many lines come before the first one held. */
  earlier: number;
  loadEarlier: () => void;
}

/** A workload's last lines, then the rest as they come. A new `epoch` reopens a log that had ended. */
export function useLog(workload: string, epoch: string): Log {
  const [lines, setLines] = useState<LogLine[]>([]);
  const [phase, setPhase] = useState<'loading' | 'live' | 'ended'>('loading');
  const [error, setError] = useState<string>();
  const cursor = useRef<number>(undefined);
  const hidden = useDocumentVisibility() === 'hidden';

  // biome-ignore lint/correctness/useExhaustiveDependencies: a stopped service that starts again writes to the same log
  useEffect(() => {
    if (hidden) return;
    const stop = new AbortController();
    const { signal } = stop;
    let batch: LogLine[] = [];
    function draw(): void {
      const incoming = batch;
      batch = [];
      if (incoming.length > 0) setLines((held) => appendLines(held, incoming));
    }
    function take(incoming: LogLine[]): void {
      batch = batch.concat(incoming);
      cursor.current = incoming.at(-1)?.number ?? cursor.current ?? 0;
    }
    const onConnection = (connected: boolean): void => setError(connected ? undefined : 'Reconnecting…');

    async function read(): Promise<void> {
      if (cursor.current === undefined) {
        const { log } = (await api.request(LogQuery, { workload }, { signal })).workload;
        take(log.lines);
        draw();
        if (log.ended) return setPhase('ended');
      }
      setPhase('live');
      const options = { after: cursor.current, signal, onConnection, retryForMs: Number.POSITIVE_INFINITY };
      for await (const page of api.followLog(workload, options)) take(page.lines);
      draw();
      if (!signal.aborted) setPhase('ended');
    }

    const timer = setInterval(draw, DRAW_EVERY_MS);
    read()
      .catch((failure: unknown) => signal.aborted || setError(messageOf(failure)))
      .finally(() => clearInterval(timer));
    return () => {
      stop.abort();
      draw();
    };
  }, [workload, epoch, hidden]);

  const first = lines[0]?.number ?? 1;
  function loadEarlier(): void {
    api.request(LogQuery, { workload, before: first }).then(
      (reply) => setLines((held) => prependLines(held, reply.workload.log.lines)),
      (failure: unknown) => setError(messageOf(failure)),
    );
  }

  return { lines, loaded: phase !== 'loading', ended: phase === 'ended', error, earlier: first - 1, loadEarlier };
}
