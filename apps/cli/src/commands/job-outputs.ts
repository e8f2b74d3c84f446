import { join } from 'node:path';
import { allPages, graphql, type SlipwayClient } from '@slipway/client';
import { refuseIfExpired } from '../expired.ts';
import { describeOutputs, findJob, type Job } from '../kinds/jobs.ts';
import { findNamed } from '../kinds/kind.ts';
import type { Session } from '../session.ts';
import { say } from '../terminal/text.ts';
import { type Download, describeTransfers, downloadAll } from '../transfers.ts';

const OutputFiles = graphql(`
  query OutputFiles($id: ID!, $after: String) {
    job(id: $id) {
      outputs { name tree { files(first: 200, after: $after) { nodes { path size url } pageInfo { hasNextPage endCursor } } } }
    }
  }
`);

async function filesOf(client: SlipwayClient, id: string, { name, type }: Job['outputs'][number]): Promise<Download[]> {
  const files = await allPages(async (after) => {
    return findNamed((await client.request(OutputFiles, { id, after })).job.outputs, 'output', name).tree.files;
  });
  return files.map((file) => ({ ...file, path: type === 'FILE' ? name : join(name, file.path) }));
}

export async function showOutputs(
  session: Session,
  id: string,
  names: string[],
  flags: { download?: string },
): Promise<void> {
  const { client, output } = session;
  const job = await findJob(session, id);
  refuseIfExpired(job.id, job.outputsExpiredAt);
  const outputs = names.length > 0 ? names.map((name) => findNamed(job.outputs, 'output', name)) : job.outputs;
  if (outputs.length === 0) {
    say(`${job.id} is ${job.state} and has no outputs. They are what it has written to $SLIPWAY_OUTPUTS when it ends.`);
    return output.result([], '');
  }
  if (flags.download === undefined) return output.result(outputs, describeOutputs({ ...job, outputs }));
  const files: Download[][] = [];
  for (const one of outputs) files.push(await filesOf(client, job.id, one));
  const saved = await downloadAll(client, files.flat(), flags.download);
  output.result(saved, `Saved ${describeTransfers(saved)} in ${flags.download}`);
}
