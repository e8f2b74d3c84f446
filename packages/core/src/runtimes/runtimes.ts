import { extname } from 'node:path/posix';
import { badInput, nameSchema } from '@slipway/specs';
import { z } from 'zod';
import { namesOf, notFound } from '../errors.ts';
import onnx from './catalog/onnx.json' with { type: 'json' };
import sklearn from './catalog/sklearn.json' with { type: 'json' };

const runtimeSchema = z.strictObject({
  name: nameSchema,
  description: z.string(),
  /** The highest wins when several can serve a model. */
  priority: z.number(),
  /** Names or `*.ext` patterns, of which one must be at the top of the model's folder. */
  modelFiles: z.array(z.string()).min(1),
  /** What a model that is a single file is staged as. */
  singleFileName: z.string(),
  command: z.array(z.string()).min(1),
  env: z.record(z.string(), z.string()),
  readinessPath: z.string().startsWith('/'),
  /** What it runs in on a cluster. */
  images: z.strictObject({ address: z.string(), gpuAddress: z.string().optional() }),
  /** And on a host. */
  environment: z.strictObject({ python: z.string(), requirements: z.array(z.string()) }).nullable(),
});

/** A pre-packaged model server, described as data. */
export type Runtime = z.infer<typeof runtimeSchema>;

export const runtimes: Runtime[] = [onnx, sklearn]
  .map((data) => runtimeSchema.parse(data))
  .sort((a, b) => b.priority - a.priority);

/** Whether a model that is one file has an extension that the runtime reads, whatever the file is called. */
export function takesAsSingleFile(runtime: Runtime, paths: string[]): boolean {
  const extension = paths.length === 1 ? extname(paths[0] ?? '').toLowerCase() : '';
  // A skops file cannot be read under the name that a single file is given.
  return !['', '.skops'].includes(extension) && runtime.modelFiles.some((pattern) => pattern.endsWith(extension));
}

function canServe(runtime: Runtime, paths: string[]): boolean {
  const atTop = paths.filter((path) => !path.includes('/'));
  const present = (pattern: string): boolean =>
    atTop.some((path) => (pattern.startsWith('*') ? path.endsWith(pattern.slice(1)) : path === pattern));
  return takesAsSingleFile(runtime, paths) || runtime.modelFiles.some(present);
}

export function runtimesFor(paths: string[]): Runtime[] {
  return runtimes.filter((runtime) => canServe(runtime, paths));
}

/** The runtime called `name`, or else the best one for a model with these files. */
export function chooseRuntime(name: string | undefined, paths: string[]): Runtime {
  const candidates = runtimes.filter((runtime) => name === undefined || runtime.name === name);
  if (name !== undefined && candidates.length === 0)
    throw notFound('runtime', name, { field: 'runtime', options: namesOf(runtimes) });
  const chosen = candidates.find((runtime) => canServe(runtime, paths));
  if (chosen) return chosen;
  const found = paths.slice(0, 10).join(', ') + (paths.length > 10 ? ', ...' : '');
  const expected = runtimes.map((runtime) => `${runtime.name} expects ${runtime.modelFiles.join(' or ')}`).join('; ');
  const problem = name ? `${name} cannot serve these files` : 'no runtime can serve these files';
  throw badInput(name ? 'runtime' : 'modelUri', `${problem}: ${found}. At the top of the model's folder, ${expected}.`);
}

/** Fills the placeholders that `values` has. The runner fills the rest. */
export function fillTemplate(template: string, values: Record<string, string | number>): string {
  return template.replace(/\{(\w+)\}/g, (placeholder, key: string) =>
    Object.hasOwn(values, key) ? String(values[key]) : placeholder,
  );
}
