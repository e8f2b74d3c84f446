import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ensureEnvironment } from '@slipway/compute/python';
import runtime from '../../../packages/core/src/runtimes/catalog/mlserver.json' with { type: 'json' };
import { grpcAddressOf } from '../../support/grpc.ts';
import type { LocalPlatform } from '../../support/platform.ts';

/** Runs one of the checks in use_tritonclient.py, and resolves with what it printed. MLServer's environment has it. */
export async function useTritonclient(platform: LocalPlatform, transport: string, check: string, ...rest: string[]) {
  const { python: version, requirements } = runtime.environment;
  const cacheFolder = platform.settings.SLIPWAY_CACHE_DIR;
  const { python } = await ensureEnvironment({ python: version, requirements }, { cacheFolder });
  const address =
    transport === 'http' ? new URL(platform.serveUrl).host : await grpcAddressOf(platform, 'demo', 'echo');
  const args = [join(import.meta.dirname, 'use_tritonclient.py'), transport, address, platform.token, check, ...rest];
  return (await promisify(execFile)(python, args, { env: { OMP_NUM_THREADS: '1' } })).stdout.trim();
}
