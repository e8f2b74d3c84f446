import type { ReactNode } from 'react';
import { useLive } from '@/api/use-live.ts';
import classes from './shell.module.css';

/** Listens for as long as it is on the page, and says so when it cannot. */
export function Live({ feed, name }: { feed: Parameters<typeof useLive>[0]; name: string }): ReactNode {
  return (
    !useLive(feed, name) && (
      <div className={classes.offline} role="status">
        The connection to Slipway was lost, so this page may be out of date. Reconnecting…
      </div>
    )
  );
}
