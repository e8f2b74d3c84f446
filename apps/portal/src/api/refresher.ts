import type { Query, QueryClient } from '@tanstack/react-query';
import type { ChangeKind } from './api.ts';

function heededBy({ meta, state: { data } }: Query): ChangeKind[] {
  const { on = [], isFinal } = (meta ?? {}) as { on?: ChangeKind[]; isFinal?: (answer: unknown) => boolean };
  return data !== undefined && isFinal?.(data) ? [] : on;
}

/** Refetches what a change made stale. A burst of changes costs one more fetch, and none is missed. */
export function createRefresher(client: QueryClient, restMs = 200): (kind: ChangeKind) => void {
  let waiting = new Set<ChangeKind>();
  let busy = false;

  async function drain(): Promise<void> {
    busy = true;
    while (waiting.size > 0) {
      const kinds = waiting;
      waiting = new Set();
      const predicate = (query: Query): boolean =>
        kinds.has('RESYNC') || heededBy(query).some((kind) => kinds.has(kind));
      // An answer already on its way may predate the change, so let it arrive and then ask again.
      await client.refetchQueries({ predicate, fetchStatus: 'fetching' }, { cancelRefetch: false });
      await client.invalidateQueries({ predicate });
      await new Promise((resolve) => setTimeout(resolve, restMs));
    }
    busy = false;
  }

  return (kind) => {
    waiting.add(kind);
    if (!busy) void drain();
  };
}
