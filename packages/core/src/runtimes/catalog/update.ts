/**
 * `node update.ts [--upgrade] [runtime...]` locks the runtimes' Python environments from their `needs`, with the `uv` on
 * PATH. Versions stay as they are unless `--upgrade` is given. Run the formatter afterwards.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';

interface Environment {
  python: string;
  needs: string[];
  requirements: string[];
}

const IMAGE = 'python-image';
/** A pickle is only safe to load with the versions that wrote it, so the image takes these from the server's lock. */
const SHARED_PACKAGES = ['scikit-learn', 'numpy', 'scipy', 'joblib', 'pandas', 'skops'];
/** Their packages exist for nothing else. */
const LINUX_ONLY = ['triton', 'vllm'];

const { values, positionals } = parseArgs({ allowPositionals: true, options: { upgrade: { type: 'boolean' } } });
const fileOf = (name: string): string => join(import.meta.dirname, `${name}.json`);
const read = <T>(name: string): T => JSON.parse(readFileSync(fileOf(name), 'utf8'));
const save = (name: string, value: object): void => writeFileSync(fileOf(name), `${JSON.stringify(value, null, 2)}\n`);
const runtimeOf = (name: string) => read<{ environment: Environment }>(name);

function lock(name: string, { python, needs, requirements }: Environment, shared: string[] = []): string[] {
  const folder = mkdtempSync(join(tmpdir(), 'slipway-lock-'));
  const output = join(folder, 'lock.txt');
  const nameOf = (line: string): string => line.split('==', 1).join();
  const own = values.upgrade ? [] : requirements.filter((line) => !shared.map(nameOf).includes(nameOf(line)));
  // uv keeps what it can of the versions in its output file.
  writeFileSync(output, [...shared, ...own].join('\n'));
  // `fewest` picks one version for every Python, so that a model trained on 3.12 loads on 3.10.
  const platforms = LINUX_ONLY.includes(name)
    ? '--python-platform x86_64-manylinux_2_35'
    : '--universal --fork-strategy fewest';
  const options = `--quiet --no-header --no-annotate --python-version ${/[\d.]+/.exec(python)} ${platforms}`;
  try {
    execFileSync('uv', ['pip', 'compile', ...options.split(' '), '-o', output, '-'], { input: needs.join('\n') });
    return readFileSync(output, 'utf8').trim().split('\n');
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function requirementsOf(name: string, environment: Environment): string[] {
  if (name === 'sklearn') return lock(name, environment);
  const base = runtimeOf('sklearn').environment.requirements;
  // These two run in images that are made from another's lock. That holds uvloop back, or MLServer's workers crash.
  if (name === 'mlserver') return base;
  if (name !== 'python') return lock(name, environment, LINUX_ONLY.includes(name) ? [] : base);
  const image = read<Omit<Environment, 'needs'>>(IMAGE);
  const shared = base.filter((line) => SHARED_PACKAGES.some((each) => line.startsWith(`${each}==`)));
  const needs = [...shared, ...environment.needs, 'skl2onnx', 'mlflow-skinny==3.18.2'];
  const requirements = lock(IMAGE, { ...image, needs });
  save(IMAGE, { ...image, requirements });
  return requirements;
}

const all = readdirSync(import.meta.dirname).flatMap((file) => (file.endsWith('.json') ? basename(file, '.json') : []));
for (const name of positionals.length > 0 ? positionals : new Set(['sklearn', ...all])) {
  const runtime = runtimeOf(name);
  if (!runtime.environment) continue;
  runtime.environment.requirements = requirementsOf(name, runtime.environment);
  save(name, runtime);
}
