import { graphql } from '@slipway/client';
import { durationSchema, toSeconds, validate } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { countColumns } from '../deployments/counts.ts';
import { onDeployment } from '../deployments/report.ts';
import { wholeNumber } from '../flags.ts';
import type { Session } from '../session.ts';
import { moment, table } from '../terminal/table.ts';

const Traffic = graphql(`
  query Traffic($project: String!, $name: String!, $lastSeconds: Int, $revision: Int) {
    project(name: $project) {
      deployment(name: $name) {
        traffic(lastSeconds: $lastSeconds, revision: $revision) {
          stepSeconds
          revisions { revision requests errors refused p50Ms p95Ms p99Ms }
          points { time rate concurrency replicas requests errors refused p50Ms p95Ms p99Ms }
        }
      }
    }
  }
`);

interface TrafficFlags {
  last: string;
  revision?: number;
  points?: boolean;
}

async function traffic({ client, project, output }: Session, name: string, flags: TrafficFlags): Promise<void> {
  const lastSeconds = Math.min(toSeconds(validate(durationSchema, flags.last, '--last')), 2 ** 31 - 1);
  const variables = { project, name, lastSeconds, revision: flags.revision };
  const found = (await client.request(Traffic, variables)).project.deployment.traffic;
  output.result(found, ({ revisions, points }) => {
    if (flags.points)
      return table(points, { TIME: ({ time }) => moment(time), REPLICAS: ({ replicas }) => replicas, ...countColumns });
    if (revisions.length === 0) return `No requests in the last ${flags.last}.`;
    return table(revisions, { REVISION: ({ revision }) => revision, ...countColumns });
  });
}

export function addTraffic(program: Command): void {
  onDeployment(program, 'traffic', "show a deployment's requests, errors and latency by revision")
    .option('--last <duration>', 'how far back, from 10s to 30d', '1h')
    .option('--revision <number>', "only this revision's", wholeNumber)
    .option('--points', 'over time, with the replicas')
    .action(action(traffic));
}
