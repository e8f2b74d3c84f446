/** A model for each protocol that a server may speak. */
import { readFileSync } from 'node:fs';
import { node, onnxFile, tensor } from '../../../apps/onnx-server/test/onnx-file.ts';
import type { Platform } from '../../support/platform.ts';
import { folderWith, manifest } from '../../support/projects.ts';

const source = (name: string) => readFileSync(new URL(name, import.meta.url), 'utf8');

/** An input for each datatype, named after it, and an output that repeats it. */
export function identity(types: string[], rowShape: number[] = []) {
  const typed = (suffix: string) => types.map((type) => tensor(type + suffix, type, [`rows of ${type}`, ...rowShape]));
  const nodes = types.map((type) => node('Identity', [type], `${type}_out`));
  return { files: { 'model.onnx': onnxFile({ inputs: typed(''), nodes, outputs: typed('_out') }) } };
}

export const echo = {
  files: { 'model-settings.json': '{"implementation": "echo.Echo"}', 'echo.py': source('echo.py') },
};

export const plain = {
  files: { 'Model.py': source('plain.py'), 'metadata.yaml': 'name: from-file\nplatform: from-file\n' },
  env: { MODEL_METADATA: 'custom: { from: env }' },
};

export const chat = {
  container: { image: 'python', command: ['python', '-c', source('chat.py')], protocol: 'openai', modelName: 'inner' },
};

/** Each model is a deployment's spec, with the `files` that its URI is to name. */
export async function deploy(platform: Platform, models: Record<string, object>) {
  const manifests = Object.entries(models).map(async ([name, { files, ...spec }]) => {
    if (files) await platform.json(['files', 'put', folderWith(files), name]);
    return manifest('Deployment', name, { modelUri: files && `files:///${name}`, instanceType: 'tiny', ...spec });
  });
  const input =
    manifest('InstanceType', 'tiny', { cpu: 0.25, memory: '512Mi' }) + (await Promise.all(manifests)).join('');
  await platform.json(['apply', '-f', '-', '--wait'], { input });
}
