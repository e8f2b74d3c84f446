import { join } from 'node:path';
import { graphql } from '@slipway/client';
import { startPlatform } from '../../support/platform.ts';
import { pythonWith } from './peers.ts';
import { type Contender, flowsFolder } from './shapes.ts';

const Result = graphql('query Result($id: ID!) { step(id: $id) { outputs { json } } }');

/** `slipway pipeline run flow.py --wait` against a platform that is up, and has its Python environment. */
export async function withSlipway<T>(work: (slipway: Contender) => Promise<T>): Promise<T> {
  const SLIPWAY_PYTHON = await pythonWith();
  const platform = await startPlatform();
  const slipway: Contender = async ({ name, size }) => {
    const args = ['-p', 'demo', 'pipeline', 'run', `${join(flowsFolder, 'ours', 'flow.py')}:${name}`, '--wait'];
    const params = name === 'chain' ? [] : ['--param', `size=${size}`];
    const { steps } = await platform.json([...args, ...params], { env: { SLIPWAY_PYTHON, SIZE: String(size) } });
    const { step } = await platform.client.request(Result, { id: steps.at(-1).id });
    return Number(step.outputs[0].json);
  };
  try {
    return await work(slipway);
  } finally {
    await platform.stop();
  }
}
