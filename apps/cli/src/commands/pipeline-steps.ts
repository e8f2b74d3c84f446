/** What is done to one step of a run: deciding it, and looking at its items and outputs. */
import { join } from 'node:path';
import { allPages, graphql, type SlipwayClient } from '@slipway/client';
import { badInput, formatBytes, SlipwayError } from '@slipway/specs';
import { refuseIfExpired } from '../expired.ts';
import { findNamed } from '../kinds/kind.ts';
import { findRun, getRun, type Run } from '../kinds/runs.ts';
import { describeSteps, flattenStep, itemsOf, labelOf, type Step, StepFields, stepAmong } from '../pipelines/steps.ts';
import type { Session } from '../session.ts';
import { shorten, table } from '../terminal/table.ts';
import { say } from '../terminal/text.ts';
import { type Download, describeTransfers, downloadAll } from '../transfers.ts';

interface ItemFlag {
  item?: number;
}

const Decide = graphql(
  'mutation DecideStep($input: DecideStepInput!) { decideStep(input: $input) { step { ...StepFields } } }',
  [StepFields],
);
const Outputs = graphql(`
  query StepOutputs($id: ID!) {
    step(id: $id) { outputsExpiredAt outputs { name uri isFolder json tree { size fileCount digest } } }
  }
`);
const OutputFiles = graphql(`
  query StepOutputFiles($id: ID!, $after: String) {
    step(id: $id) {
      outputs {
        name tree { files(first: 200, after: $after) { nodes { path size url } pageInfo { hasNextPage endCursor } } }
      }
    }
  }
`);
const NO_FILES = { nodes: [], pageInfo: { hasNextPage: false, endCursor: null } };

async function findStep(session: Session, run: string, label: string, item?: number): Promise<Step> {
  return stepAmong(session.client, (await findRun(session, run)).steps, label, item);
}

/** Also those of the pipelines that it has called. */
async function openApprovals(client: SlipwayClient, { steps }: Run): Promise<Step[]> {
  const found: Step[] = [];
  for (const step of steps.filter(({ startedAt, finishedAt }) => startedAt && !finishedAt)) {
    if (step.kind === 'APPROVAL') found.push(step);
    if (step.calledRun) found.push(...(await openApprovals(client, await getRun(client, step.calledRun))));
  }
  return found;
}

async function onlyApproval(client: SlipwayClient, run: Run, item: number | undefined): Promise<Step> {
  const waiting = await openApprovals(client, run);
  const [first] = waiting;
  if (!first) throw new SlipwayError('CONFLICT', `No step of ${run.id} is waiting for a decision.`);
  if (waiting.length === 1) return stepAmong(client, waiting, first.name, item);
  const choices = waiting.map((step) => `"${step.run} ${step.name}"`);
  throw badInput('step', `several are waiting. Name one of them: ${choices.join(', ')}.`);
}

export function decide(approve: boolean) {
  return async (
    session: Session,
    target: string,
    label: string | undefined,
    { item, comment }: ItemFlag & { comment?: string },
  ): Promise<void> => {
    const { client, output } = session;
    const run = await findRun(session, target);
    const { id, name, fansOut } = await (label === undefined
      ? onlyApproval(client, run, item)
      : stepAmong(client, run.steps, label, item));
    if (fansOut) throw badInput('--item', `is required, since each item of "${name}" is decided by itself.`);
    const step = flattenStep((await client.request(Decide, { input: { id, approve, comment } })).decideStep.step);
    output.result(step, `${labelOf(step)} of ${step.run} ${approve ? 'approved' : 'rejected'}`);
  };
}

export async function showItems(
  session: Session,
  run: string,
  label: string,
  flags: { failed?: boolean },
): Promise<void> {
  const step = await findStep(session, run, label);
  const items = await Array.fromAsync(itemsOf(session.client, step, flags.failed));
  session.output.result(items, items.length > 0 ? describeSteps(items) : '');
  if (items.length === 0) say(`"${step.name}" is ${step.state} and has no ${flags.failed ? 'failed ' : ''}items.`);
}

async function filesOf(client: SlipwayClient, id: string, name: string, isFolder: boolean): Promise<Download[]> {
  const files = await allPages(async (after) => {
    const { outputs } = (await client.request(OutputFiles, { id, after })).step;
    return findNamed(outputs, 'output', name).tree?.files ?? NO_FILES;
  });
  return files.map((file) => ({ ...file, path: isFolder ? join(name, file.path) : name }));
}

export async function showStepOutputs(
  session: Session,
  run: string,
  label: string,
  names: string[],
  { item, download }: ItemFlag & { download?: string },
): Promise<void> {
  const { client, output } = session;
  const step = await findStep(session, run, label, item);
  const { outputs: all, outputsExpiredAt } = (await client.request(Outputs, { id: step.id })).step;
  if (all.length === 0) {
    refuseIfExpired(`"${labelOf(step)}"`, outputsExpiredAt);
    const problem = `"${labelOf(step)}" is ${step.state} and has no outputs.`;
    if (names.length > 0) throw new SlipwayError('NOT_FOUND', problem);
    say(problem);
    return output.result([], '');
  }
  const outputs = (names.length > 0 ? names.map((name) => findNamed(all, 'output', name)) : all).map(
    ({ tree, json, ...rest }) => ({
      ...rest,
      ...tree,
      value: json === null ? undefined : (JSON.parse(json) as unknown),
    }),
  );
  if (download === undefined) {
    const text = table(outputs, {
      OUTPUT: ({ name }) => name,
      FILES: ({ fileCount }) => fileCount,
      SIZE: ({ size }) => (size === undefined ? null : formatBytes(size)),
      URI: ({ uri }) => uri,
      VALUE: ({ value }) => (value === undefined ? null : shorten(JSON.stringify(value))),
    });
    return output.result(outputs, text);
  }
  const files: Download[][] = [];
  for (const { name, isFolder, uri } of outputs) {
    if (uri) files.push(await filesOf(client, step.id, name, isFolder));
    else say(`Left out ${name}: it is a value and has no files. Without --download, it is printed.`);
  }
  const saved = await downloadAll(client, files.flat(), download);
  output.result(saved, `Saved ${describeTransfers(saved)} in ${download}`);
}
