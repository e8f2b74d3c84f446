import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hasCode, type SlipwayClient } from '@slipway/client';
import { examplesFolder } from '@slipway/service/layout';
import { API_VERSION, DEFAULT_PROJECT, SlipwayError } from '@slipway/specs';
import { getDeployment, waitForDeployment } from '../kinds/deployments.ts';
import { followJob, getJob, rerunJob } from '../kinds/jobs.ts';
import { applyDocument, applyManifests, readManifests } from '../manifests.ts';
import { paint, say } from '../terminal/text.ts';

const NAME = 'digits';
const EXAMPLE = join(examplesFolder, NAME);
const ANSWER_DEADLINE_MS = 120_000;

export const DEMO_REQUEST_FILE = join(EXAMPLE, 'request.json');

export interface DemoResult {
  url: string;
  digit: unknown;
}

const quietly = (line: string): void => say(paint('dim', `    ${line}`, process.stderr));

async function train(client: SlipwayClient, signal: AbortSignal): Promise<string> {
  const [applied] = await applyManifests(client, DEFAULT_PROJECT, await readManifests([join(EXAMPLE, 'job.yaml')]));
  let job = await getJob(client, applied?.id ?? '');
  if (job.state === 'FAILED' || job.state === 'CANCELLED') job = await rerunJob(client, job.id);
  job = await followJob(client, job, { onLine: ({ text }) => quietly(text), onStatus: () => {}, signal });
  if (job.state !== 'SUCCEEDED') throw new SlipwayError('UNAVAILABLE', `The job ${job.id} failed. ${job.message}`);
  return job.id;
}

/** Every step is an `apply`, so a demo that was cut short carries on where it stopped. */
async function setUp(client: SlipwayClient, signal: AbortSignal): Promise<void> {
  say('Demo 1/3: training a classifier of handwritten digits, as a job');
  const uri = `jobs:/${await train(client, signal)}/model`;

  say(`Demo 2/3: registering ${uri} as models:/${NAME}@champion`);
  const spec = { uri, aliases: ['champion'], description: 'Recognises handwritten digits.' };
  await applyDocument(client, DEFAULT_PROJECT, {
    apiVersion: API_VERSION,
    kind: 'Model',
    metadata: { name: NAME },
    spec,
  });

  say('Demo 3/3: deploying it on MLServer, whose Python environment is built once');
  await applyManifests(client, DEFAULT_PROJECT, await readManifests([join(EXAMPLE, 'deployment.yaml')]));
  const { settled } = await waitForDeployment(client, DEFAULT_PROJECT, NAME, { onStatus: quietly, signal });
  const { state, message } = settled;
  if (state !== 'READY') throw new SlipwayError('UNAVAILABLE', `The deployment is ${state}. ${message ?? ''}`);
}

/** Right after a restart the deployment may still be on record as READY, so only an answer counts. */
async function ask(client: SlipwayClient, signal: AbortSignal): Promise<DemoResult | undefined> {
  const deadline = Date.now() + ANSWER_DEADLINE_MS;
  for (;;) {
    const { state, url, modelUri } = await getDeployment(client, DEFAULT_PROJECT, NAME);
    if (!['READY', 'STARTING', 'UPDATING', 'WAITING'].includes(state) || !modelUri?.includes(NAME)) return undefined;
    try {
      const reply = await client.predict(url, readFileSync(DEMO_REQUEST_FILE, 'utf8'), { signal });
      return { url, digit: (JSON.parse(reply) as { outputs: { data: unknown[] }[] }).outputs[0]?.data[0] };
    } catch (error) {
      if (!hasCode(error, 'UNAVAILABLE') || Date.now() > deadline) throw error;
    }
    await setTimeout(100, undefined, { signal });
  }
}

/**
 * Takes examples/digits through the public API once per home, and asks it for a prediction on every start. What the
 * user has since stopped or deleted stays so.
 */
export async function runDemo(
  client: SlipwayClient,
  home: string,
  signal: AbortSignal,
): Promise<DemoResult | undefined> {
  const done = join(home, 'demo.done');
  if (!existsSync(done)) {
    await setUp(client, signal);
    writeFileSync(done, '');
  }
  return ask(client, signal).catch((error: unknown) => {
    if (hasCode(error, 'NOT_FOUND')) return undefined;
    throw error;
  });
}
