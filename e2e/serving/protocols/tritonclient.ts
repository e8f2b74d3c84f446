import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ensureEnvironment } from '@slipway/compute/python';
import runtime from '../../../packages/core/src/runtimes/catalog/sklearn.json' with { type: 'json' };
import { repository } from '../../support/cli.ts';

/** MLServer's environment, which has tritonclient too. */
export function mlserverEnvironment() {
  const { python, requirements } = runtime.environment;
  const cacheFolder = process.env.SLIPWAY_CACHE_DIR || join(repository, '.cache');
  return ensureEnvironment({ python, requirements }, { cacheFolder });
}

/** Runs one of the checks in use_tritonclient.py, and resolves with what it printed. */
export async function useTritonclient(check: string, transport: string, address: string, token: string) {
  const { python } = await mlserverEnvironment();
  const args = [
    join(import.meta.dirname, 'use_tritonclient.py'),
    check,
    transport,
    address.replace('http://', ''),
    token,
  ];
  return (await promisify(execFile)(python, args, { env: { OMP_NUM_THREADS: '1' } })).stdout.trim();
}
