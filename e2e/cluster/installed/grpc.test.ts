import { afterAll, expect, test } from 'vitest';
import { node, onnxFile, tensor } from '../../../apps/onnx-server/test/onnx-file.ts';
import { inferOverGrpc } from '../../support/grpc.ts';
import { openPlatform } from '../../support/platform.ts';
import { folderWith, newTeam } from '../../support/projects.ts';

const platform = await openPlatform();
afterAll(() => platform.stop());

test('a deployment answers over gRPC from outside, at the address that the API names', async () => {
  const team = await newTeam(platform);
  const [inputs, outputs] = ['x', 'y'].map((name) => [tensor(name, 'INT32', ['rows'])]);
  const model = onnxFile({ inputs, nodes: [node('Neg', ['x'], 'y')], outputs });
  await team.json(['files', 'put', folderWith({ 'model.onnx': model }), 'negate']);
  await team.json(['deploy', 'negate', '--model-uri', 'files:///negate', '--wait']);
  const x = { name: 'x', datatype: 'INT32', shape: [2], contents: { int: [1, -2] } };
  expect(await inferOverGrpc(platform, team.name, { modelName: 'negate', inputs: [x] })).toMatchObject({
    outputs: [{ name: 'y', contents: { int: [-1, 2] } }],
  });
  await team.json(['stop', 'negate', '--wait']);
});
