import { chosen, run } from '../workspace.ts';
import { withAdapters } from './adapters.ts';
import { bundle } from './bundle.ts';
import { onnxruntime } from './onnxruntime.ts';
import { portal } from './portal.ts';
import { ensureBuilt, type Target } from './target.ts';

const prisma: Target = {
  output: 'packages/db/src/generated/client.ts',
  inputs: ['prisma/schema'],
  async make() {
    await run('prisma', ['generate'], { quiet: true });
    return [];
  },
};

const programs = ['cli', 'gateway', 'worker', 'router', 'onnx-server'].map((name) => [name, bundle(name)] as const);
const targets = {
  prisma,
  ...Object.fromEntries(programs),
  runner: withAdapters(bundle('runner')),
  onnxruntime,
  portal,
};

/** Builds the named targets, or all. The database client comes first either way: the others import it. */
export async function buildTargets(names: string[] = []): Promise<void> {
  for (const [name, target] of chosen(targets, names.length > 0 ? ['prisma', ...names] : [])) {
    await ensureBuilt(name, target);
  }
}
