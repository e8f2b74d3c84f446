import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { type RunnerSettings, toRunnerVariables } from '@slipway/compute/runner-settings';
import { StandInGateway } from '@slipway/compute/test/support/gateway';
import { bundleRunner, cacheFolder, scratchFolder } from '@slipway/compute/test/support/local';
import { exitReportSchema, type RunnerPlan } from '@slipway/specs';
import { afterAll, afterEach } from 'vitest';

/** Starts the real runner as a compute would, against a stand-in gateway. */
export async function useRunner() {
  const home = scratchFolder();
  const runnerPath = await bundleRunner(home);
  const gateway = await new StandInGateway().start();
  const running = new Set<ChildProcess>();

  afterEach(async () => {
    await Promise.all([...running].map((child) => child.kill('SIGINT') && once(child, 'exit')));
  });
  afterAll(async () => {
    await gateway.stop();
    rmSync(home, { recursive: true });
  });

  function start(plan: Partial<RunnerPlan>, changes: Partial<RunnerSettings> = {}, env: NodeJS.ProcessEnv = {}) {
    const attempt = gateway.expect(plan);
    const folder = mkdtempSync(join(home, 'run-'));
    const settings = {
      gatewayUrl: gateway.url,
      token: attempt.token,
      folder,
      exitFile: `${folder}.exit`,
      statusFile: `${folder}.status`,
      cacheFolder,
      ...changes,
    };
    const child = spawn(process.execPath, [runnerPath], {
      env: { ...process.env, ...env, ...toRunnerVariables(settings) },
      stdio: 'ignore',
    });
    running.add(child);
    const exit = once(child, 'exit').then(() => {
      running.delete(child);
      return exitReportSchema.parse(JSON.parse(readFileSync(settings.exitFile, 'utf8')));
    });
    return { attempt, child, exit, ...settings };
  }

  async function run(...args: Parameters<typeof start>) {
    const started = start(...args);
    return { ...started, exit: await started.exit };
  }

  return { home, gateway, start, run };
}
