/** Environments on the cluster, from an index that is a folder of wheels. */
import { join } from 'node:path';
import { serveWheels, writeWheel } from '@slipway/compute/test/support/wheels';
import { afterAll, expect, test } from 'vitest';
import { folderWith, manifest, unique } from '../../support/projects.ts';
import { lockOf, MODEL_SCRIPTS, useRuntimes } from '../../support/runtimes.ts';
import { WHEELS_PORT, wheelsFolder } from '../harness/wheels.ts';
import { findNode } from '../support/kubectl.ts';

const own = folderWith();
for (const version of ['1.0', '2.0']) writeWheel(own, 'learner', version);
const index = await serveWheels([wheelsFolder, own], (await findNode()).ownAddress, WHEELS_PORT);
afterAll(index.close);
const { deploy, serve, apply, platform } = useRuntimes();
const modelOf = (module: string, version: string) =>
  `import ${module}\nclass Model:\n    def predict(self, X):\n        return ${module}.${version}`;

test('a model that its image has everything for installs nothing', async () => {
  const { seldon, environment } = await deploy(folderWith({ 'Model.py': modelOf('numpy', '__version__') }));
  expect(environment.packages).toContain(`numpy==${(await seldon({ strData: '' })).strData}`);
  expect(index.requests).toEqual([]);
});

test("a model's requirements are installed once, and its next pod needs no index", async () => {
  const files = { 'Model.py': modelOf('learner', 'VERSION'), 'requirements.txt': 'learner==1.0\nnumpy==1.11.0\n' };
  const { name, state, message, seldon, environment } = await deploy(folderWith(files));
  expect(state, message).toBe('READY');
  expect((await seldon({ strData: '' })).strData).toBe('1.0');
  expect(environment.mismatches).toMatchObject([{ name: 'numpy', wanted: '==1.11.0' }]);

  index.requests.length = 0;
  for (const verb of ['stop', 'start']) await platform().json([verb, name, '--wait']);
  expect((await seldon({ strData: '' })).strData).toBe('1.0');
  expect(index.requests).toEqual([]);
});

test('a runtime without an image is installed at start, and answers as its library does', async () => {
  const [image, made] = [unique('lightgbm'), folderWith()];
  await apply(manifest('Image', image, lockOf('lightgbm')));
  const script = 'mkdir "$SLIPWAY_OUTPUTS/made" && cd "$SLIPWAY_OUTPUTS/made" && python "$OLDPWD/make_lightgbm.py"';
  const options = ['--image', image, '--source', MODEL_SCRIPTS, '--wait'];
  const { id } = await platform().json(['job', 'run', ...options, '--', 'sh', '-c', script]);
  await platform().json(['job', 'outputs', id, '--download', made]);
  expect((await serve(join(made, 'made'), 'table')).runtime).toBe('lightgbm');
});
