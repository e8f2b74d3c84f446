/** Models that need another environment than their runtime's lock. */
import { execFileSync } from 'node:child_process';
import { cpSync, globSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/projects.ts';
import { environmentWith, lockOf, makeModels, tensor, useRuntimes } from '../support/runtimes.ts';

const { deploy, serve } = useRuntimes();

test('a pickle with no requirements beside it is served by the scikit-learn that wrote it', async () => {
  // The forests of 1.2 do not load in any later version.
  const older = { python: '>=3.10,<3.12', requirements: ['scikit-learn==1.2.2', 'numpy<2', 'pandas'] };
  const { environment } = await serve(await makeModels('sklearn', older), 'forest');
  expect(environment.packages).toContain('scikit-learn==1.2.2');
  expect(environment.mismatches).toEqual([]);
});

test("a model-settings.json that names one of MLServer's own runtimes gets its package", async () => {
  const made = await makeModels('lightgbm');
  const settings = { implementation: 'mlserver_lightgbm.LightGBMModel', parameters: { uri: './model.txt' } };
  const folder = join(made, 'table');
  writeFileSync(join(folder, 'model-settings.json'), JSON.stringify(settings));
  const { runtime, state, environment } = await deploy(folder);
  expect([runtime, state]).toEqual(['mlserver', 'READY']);
  expect(environment.packages).toContainEqual(expect.stringMatching(/^mlserver-lightgbm==/));
});

const PACKED = `
import only_packed
from mlserver import MLModel
from mlserver.codecs import StringCodec
from mlserver.types import InferenceResponse

class Packed(MLModel):
    async def predict(self, payload):
        return InferenceResponse(model_name=self.name, outputs=[StringCodec.encode_output("from", [only_packed.WORD])])
`;

test('an own MLModel runs in its environment_tarball', async () => {
  const packed = folderWith();
  cpSync((await environmentWith(lockOf('mlserver'))).folder, packed, { recursive: true, verbatimSymlinks: true });
  const [packages] = globSync(join(packed, 'lib/*/site-packages'));
  writeFileSync(join(packages, 'only_packed.py'), 'WORD = "the tarball"');
  const settings = { implementation: 'models.Packed', parameters: { environment_tarball: './environment.tar.gz' } };
  const folder = folderWith({ 'models.py': PACKED, 'model-settings.json': JSON.stringify(settings) });
  execFileSync('tar', ['-I', 'gzip -1', '-cf', join(folder, 'environment.tar.gz'), '-C', packed, '.']);
  const { infer, state, message } = await deploy(folder);
  expect(state, message).toBe('READY');
  expect((await infer({ inputs: [tensor('INT64', [1], [1])] })).outputs).toMatchObject([{ data: ['the tarball'] }]);
});
