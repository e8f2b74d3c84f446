import type { Logger } from '@slipway/service';
import type { TableSync } from '../table/sync.ts';
import type { Reporter } from '../telemetry/reporter.ts';
import type { CachePool } from './cache.ts';
import type { MemoryBudget } from './memory.ts';
import type { Replicas } from './replicas.ts';

/** What all the endpoints of a router have in common. */
export interface SharedParts {
  sync: TableSync;
  replicas: Replicas;
  memory: MemoryBudget;
  caches: CachePool;
  reporter: Reporter;
  log: Logger;
}
