import { useDocumentVisibility } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { api } from './api.ts';
import { createRefresher } from './refresher.ts';

const ProjectChanged = graphql(`
  subscription ProjectChanged($project: String!) { projectChanged(project: $project) { kind } }
`);

const HIDDEN_REFRESH_MS = 15_000;

/** Keeps the page's data fresh from the project's one stream. False while the stream is lost. */
export function useLive(project: string): boolean {
  const client = useQueryClient();
  const hidden = useDocumentVisibility() === 'hidden';
  const [connected, setConnected] = useState(true);

  useEffect(() => {
    const refresh = createRefresher(client);
    // A browser allows six connections to a host over HTTP/1.1, so tabs in the background give theirs up.
    if (hidden) {
      const timer = setInterval(() => refresh('RESYNC'), HIDDEN_REFRESH_MS);
      return () => clearInterval(timer);
    }
    const stop = new AbortController();
    const options = { signal: stop.signal, onConnection: setConnected, retryForMs: Number.POSITIVE_INFINITY };
    async function listen(): Promise<void> {
      for await (const { projectChanged } of api.subscribe(ProjectChanged, { project }, options))
        refresh(projectChanged.kind);
    }
    // The stream ends only on a refusal. Fetching again shows the user which.
    void listen()
      .catch(() => undefined)
      .then(() => {
        if (stop.signal.aborted) return;
        setConnected(false);
        refresh('RESYNC');
      });
    return () => stop.abort();
  }, [client, project, hidden]);

  return connected;
}
