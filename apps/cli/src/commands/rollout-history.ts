import { allPages, graphql } from '@slipway/client';
import { badInput } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { onDeployment } from '../deployments/report.ts';
import { wholeNumber } from '../flags.ts';
import { getDeployment } from '../kinds/deployments.ts';
import { PAGE_SIZE } from '../kinds/kind.ts';
import type { Session } from '../session.ts';
import { age, moment, table } from '../terminal/table.ts';

const Revisions = graphql(`
  query Revisions($project: String!, $name: String!, $first: Int!, $after: String) {
    project(name: $project) {
      deployment(name: $name) {
        revisions(first: $first, after: $after) {
          nodes {
            number modelUri modelVersion { uri } digest runtime trafficPercent servedAt createdAt createdBy { username } spec
          }
          pageInfo { hasNextPage endCursor }
        }
      }
    }
  }
`);
const Events = graphql(`
  query Events($project: String!, $name: String!, $first: Int!, $after: String) {
    project(name: $project) {
      deployment(name: $name) {
        events(first: $first, after: $after) {
          nodes { kind revision message actor createdAt } pageInfo { hasNextPage endCursor }
        }
      }
    }
  }
`);
const Difference = graphql(`
  query Difference($project: String!, $name: String!, $from: Int!, $to: Int!) {
    project(name: $project) { deployment(name: $name) { difference(from: $from, to: $to) { field before after } } }
  }
`);

async function history({ client, project, output }: Session, name: string): Promise<void> {
  const page = async (after: string | null) =>
    (await client.request(Revisions, { project, name, first: PAGE_SIZE, after })).project.deployment.revisions;
  const revisions = (await allPages(page)).map(({ modelVersion, createdBy, ...revision }) => ({
    ...revision,
    model: modelVersion?.uri ?? revision.modelUri,
    createdBy: createdBy.username,
  }));
  output.result(
    revisions,
    table(revisions, {
      REVISION: ({ number }) => number,
      TRAFFIC: ({ trafficPercent }) => (trafficPercent === null ? null : `${trafficPercent}%`),
      SERVED: ({ servedAt }) => (servedAt ? 'yes' : 'no'),
      RUNTIME: ({ runtime }) => runtime,
      MODEL: ({ model }) => model,
      BY: ({ createdBy }) => createdBy,
      AGE: ({ createdAt }) => age(createdAt),
    }),
  );
}

async function events({ client, project, output }: Session, name: string): Promise<void> {
  const page = async (after: string | null) =>
    (await client.request(Events, { project, name, first: PAGE_SIZE, after })).project.deployment.events;
  const found = await allPages(page);
  output.result(
    found,
    table(found, {
      TIME: ({ createdAt }) => moment(createdAt),
      EVENT: ({ kind }) => kind,
      REVISION: ({ revision }) => revision,
      BY: ({ actor }) => actor,
      MESSAGE: ({ message }) => message,
    }),
  );
}

const cellOf = (value: unknown): string | null =>
  value === null || typeof value === 'string' ? value : JSON.stringify(value);

async function diff(
  { client, project, output }: Session,
  name: string,
  first?: number,
  second?: number,
): Promise<void> {
  const to = second ?? (await getDeployment(client, project, name)).revision;
  if (first === undefined && to === 1) throw badInput('from', 'it is at revision 1. Name a revision to compare with.');
  const from = first ?? to - 1;
  const { difference } = (await client.request(Difference, { project, name, from, to })).project.deployment;
  const fields = table(difference, {
    FIELD: ({ field }) => field,
    [`REVISION-${from}`]: ({ before }) => cellOf(before),
    [`REVISION-${to}`]: ({ after }) => cellOf(after),
  });
  output.result(difference, difference.length > 0 ? fields : `Revisions ${from} and ${to} are the same.`);
}

export function addHistory(rollout: Command): void {
  onDeployment(rollout, 'history', 'list its revisions, newest first').action(action(history));
  onDeployment(rollout, 'events', 'list what happened to it, newest first').action(action(events));
  onDeployment(rollout, 'diff', 'show how two revisions differ')
    .argument('[from]', 'a revision (default: the one before)', wholeNumber)
    .argument('[to]', 'another (default: the one that it is at)', wholeNumber)
    .action(action(diff));
}
