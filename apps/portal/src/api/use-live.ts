import { useDocumentVisibility } from '@mantine/hooks';
import { graphql } from '@slipway/client/graphql';
import type { SubscribeOptions } from '@slipway/client/subscribe';
import { useQueryClient } from '@tanstack/react-query';
import { useEffect, useState } from 'react';
import { api, type ChangeKind } from './api.ts';
import { createRefresher } from './refresher.ts';

const ProjectChanged = graphql(`
  subscription ProjectChanged($project: String!) { projectChanged(project: $project) { kind } }
`);

const HIDDEN_REFRESH_MS = 15_000;

const PlatformChanged = graphql(
  'subscription PlatformChanged($group: String) { platformChanged(group: $group) { time } }',
);

type Feed = (name: string, options: SubscribeOptions) => AsyncGenerator<ChangeKind>;

export const projectFeed: Feed = async function* (project, options) {
  for await (const { projectChanged } of api.subscribe(ProjectChanged, { project }, options)) yield projectChanged.kind;
};

/** Of one group, or without a name of the whole platform. */
export const platformFeed: Feed = async function* (group, options) {
  for await (const _ of api.subscribe(PlatformChanged, { group: group || null }, options)) yield 'PLATFORM';
};

/** Keeps the page's data fresh from one stream. False while the stream is lost. */
export function useLive(feed: Feed, name: string): boolean {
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
      for await (const kind of feed(name, options)) refresh(kind);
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
  }, [client, feed, name, hidden]);

  return connected;
}
