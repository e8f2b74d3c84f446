import { graphql } from '@slipway/client';
import { expect } from 'vitest';
import { node, onnxFile, tensor } from '../../../apps/onnx-server/test/onnx-file.ts';
import type { Platform } from '../../support/platform.ts';
import { manifest, newTeam, unique } from '../../support/projects.ts';

const Standing = graphql(`
  query ($project: String!, $name: String!) {
    project(name: $project) { deployment(name: $name) { state reason message } }
  }
`);

export const succeeded = { code: 0 };
export const failedWith = (text: RegExp) => ({ code: 1, stderr: expect.stringMatching(text) });

/** An ONNX model whose one output is called `mark`, so that an answer tells which file gave it. */
export const markedModel = (mark: string): Buffer =>
  onnxFile({
    inputs: [tensor('x', 'FP32', ['rows'])],
    nodes: [node('Identity', ['x'], mark)],
    outputs: [tensor(mark, 'FP32', ['rows'])],
  });

/** An ordinary member of a new group, who deploys models by their URIs. */
export async function newDeployer(platform: Platform, groupSpec: object = {}) {
  const instanceType = unique('tiny');
  const size = { cpu: 0.25, memory: '512Mi', requests: { cpu: '10m', memory: '64Mi' } };
  const administer = (input: string) => platform.json(['apply', '-f', '-'], { input });
  const team = await newTeam(platform, groupSpec);
  await administer(manifest('InstanceType', instanceType, { ...size, groups: [team.name] }));

  /** The secret is called as the deployment is. */
  function deploy(name: string, modelUri: string, secret?: object) {
    const before = secret ? manifest('Secret', name, secret) : '';
    const input = before + manifest('Deployment', name, { modelUri, instanceType, modelSecret: secret && name });
    return team.cli(['apply', '-f', '-', '--wait'], { input });
  }
  /** The mark of the model that answers, or else the error. */
  async function markOf(name: string): Promise<string> {
    const response = await fetch(`${platform.serveUrl}/serve/${team.name}/v2/models/${name}/infer`, {
      method: 'POST',
      headers: { authorization: `Bearer ${platform.token}`, 'content-type': 'application/json' },
      body: JSON.stringify({ inputs: [{ name: 'x', datatype: 'FP32', shape: [1], data: [1] }] }),
    });
    const { outputs, error } = await response.json();
    return error ?? outputs[0].name;
  }
  const standing = async (name: string) =>
    (await platform.client.request(Standing, { project: team.name, name })).project.deployment;
  return { ...team, administer, deploy, markOf, standing };
}
