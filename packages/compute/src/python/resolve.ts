import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '@slipway/specs/errors';
import { contextOf, type EnvironmentOptions } from './environment.ts';
import { runTool } from './tool.ts';
import { ensureUv } from './uv.ts';

/** Building an old version of one of these for a newer Python takes many minutes, and then mostly fails. */
const WHEELS_ONLY = ['numpy', 'scipy', 'pandas', 'scikit-learn', 'pyarrow', 'grpcio', 'matplotlib', 'pillow', 'pyyaml']
  .concat('lightgbm', 'xgboost', 'xgboost-cpu', 'catboost', 'tokenizers', 'pydantic-core')
  .map((name) => `--only-binary=${name}`);

export interface Question {
  /** The interpreter's path. */
  python: string;
  requirements: string[];
  /** Versions that are kept where nothing asks for others. */
  preferred: string[];
}

/** One version of every package, or why there is no such set. Throws if the index cannot be asked. */
export async function resolveRequirements(
  { python, requirements, preferred }: Question,
  options: EnvironmentOptions,
): Promise<{ pins: string[] } | { conflict: string }> {
  const context = { ...contextOf(options), log: () => {} };
  const uv = await ensureUv(context);
  const folder = await mkdtemp(join(context.cacheFolder, 'resolving-'));
  const [input, output] = [join(folder, 'wanted.txt'), join(folder, 'pins.txt')];
  try {
    await Promise.all([writeFile(input, requirements.join('\n')), writeFile(output, preferred.join('\n'))]);
    const flags = ['--quiet', '--no-header', '--no-annotate', ...WHEELS_ONLY];
    await runTool(uv, ['pip', 'compile', ...flags, '--python', python, '-o', output, input], context);
    return { pins: (await readFile(output, 'utf8')).split('\n').filter(Boolean) };
  } catch (error) {
    const message = messageOf(error).replace(/[×╰╭├│─▶]/g, '');
    if (!/No solution found|Failed to (download and )?build/.test(message)) throw error;
    return {
      conflict: message.replace(/\s+/g, ' ').replace(/^.*?No solution found.*?(cause: |(?=Because))| hint: .*/g, ''),
    };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
