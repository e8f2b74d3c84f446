/** `npm test [-- <stage>...]`: every check, the quickest first. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { messageOf } from '@slipway/specs/errors';
import { buildTargets } from './build/all.ts';
import { boundaryProblems } from './checks/boundaries.ts';
import { checkPython } from './checks/python.ts';
import { chosen, main, root, run, secondsSince } from './workspace.ts';

const CHROMIUM_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

process.env.SLIPWAY_CACHE_DIR ||= join(root, '.cache');

async function types(): Promise<void> {
  await buildTargets(['prisma']);
  await run(process.execPath, ['scripts/generate.ts', '--check']);
  await run('tsc', ['-p', '.']);
  await run('tsc', ['-p', 'apps/portal']);
}

async function boundaries(): Promise<void> {
  const problems = boundaryProblems(root);
  if (problems.length > 0) throw new Error(problems.join('\n'));
}

async function vitest(project: string, needs: string[]): Promise<void> {
  await buildTargets(needs);
  await run('vitest', ['run', '--project', project]);
}

async function browser(): Promise<void> {
  await buildTargets();
  const folders = (process.env.PATH ?? '').split(delimiter);
  const chromium = CHROMIUM_NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!chromium) await run('playwright', ['install', 'chromium']);
  await run('playwright', ['test', '--config', 'e2e/browser'], { env: { CHROMIUM_PATH: chromium } });
}

const stages: Record<string, () => Promise<void>> = {
  lint: () => run('biome', ['check', '--error-on-warnings', '.']),
  types,
  python: checkPython,
  boundaries,
  unit: () => vitest('unit', ['prisma']),
  integration: () =>
    vitest('integration', ['cli', 'gateway', 'worker', 'router', 'runner', 'onnx-server', 'onnxruntime']),
  journeys: () => vitest('journeys', []),
  browser,
};

await main(async (names) => {
  const summary: string[] = [];
  const failed: string[] = [];
  for (const [name, stage] of chosen(stages, names)) {
    console.log(`\n== ${name}`);
    const started = performance.now();
    await stage().catch((error: unknown) => {
      console.error(messageOf(error));
      failed.push(name);
    });
    summary.push(`${failed.includes(name) ? 'FAILED' : 'passed'}  ${name.padEnd(12)} ${secondsSince(started)}`);
  }
  console.log(`\n${summary.join('\n')}`);
  if (failed.length > 0) throw new Error(`To repeat what failed: npm test -- ${failed.join(' ')}`);
});
