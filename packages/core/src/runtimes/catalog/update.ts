/**
 * Rewrites the generated parts of the catalog: `node update.ts` copies sklearn_server.py into sklearn.json, and
 * `node update.ts --lock` also resolves both Python environments anew, with the `uv` on PATH.
 */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import image from './python-image.json' with { type: 'json' };
import sklearn from './sklearn.json' with { type: 'json' };

const SERVER_PACKAGES = ['mlserver~=1.7.1', 'mlserver-sklearn~=1.7.1', 'skops'];
/** A pickle is only safe to load with the versions that wrote it, so the image takes these from the server's lock. */
const SHARED_PACKAGES = ['scikit-learn', 'numpy', 'scipy', 'joblib', 'pandas', 'skops'];

function lock(requirements: string[]): string[] {
  // `fewest` picks one version for every Python, so that a model trained on 3.12 loads on 3.10.
  const options = '--quiet --universal --python-version 3.10 --fork-strategy fewest --no-header --no-annotate';
  const input = requirements.join('\n');
  return execFileSync('uv', ['pip', 'compile', ...options.split(' '), '-'], { input, encoding: 'utf8' })
    .trim()
    .split('\n');
}

function save(file: string, value: object): void {
  writeFileSync(join(import.meta.dirname, file), `${JSON.stringify(value, null, 2)}\n`);
}

if (process.argv.includes('--lock')) {
  sklearn.environment.requirements = lock(SERVER_PACKAGES);
  const shared = sklearn.environment.requirements.filter((line) =>
    SHARED_PACKAGES.some((name) => line.startsWith(`${name}==`)),
  );
  save('python-image.json', { ...image, requirements: lock([...shared, 'skl2onnx', 'mlflow-skinny==3.18.2']) });
}
const server = readFileSync(join(import.meta.dirname, 'sklearn_server.py'), 'utf8');
save('sklearn.json', { ...sklearn, command: ['python', '-c', server] });
