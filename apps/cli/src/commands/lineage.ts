import { graphql, type ResultOf } from '@slipway/client';
import { badInput, isUri, parseArtifactUri } from '@slipway/specs';
import type { Command } from 'commander';
import { action } from '../command.ts';
import { findPlace, versionIdOf } from '../datasets/stored.ts';
import { wholeNumber } from '../flags.ts';
import { getVersion, numberAt } from '../models/version.ts';
import type { Session } from '../session.ts';
import { paint, printable, say } from '../terminal/text.ts';
import { treeLines } from '../terminal/tree.ts';

const GetLineage = graphql(`
  query Lineage($project: String!, $id: ID!, $limit: Int) {
    lineage(project: $project, id: $id, limit: $limit) {
      nodes { id kind label isFocus } edges { source target input } isCut
    }
  }
`);
const RevisionId = graphql(`
  query RevisionId($project: String!, $name: String!) {
    project(name: $project) { deployment(name: $name) { revision { id } } }
  }
`);

type Lineage = ResultOf<typeof GetLineage>['lineage'];
type Node = Lineage['nodes'][number];

const WORDS: Record<Node['kind'], string> = {
  DATASET_VERSION: 'dataset',
  CODE: 'code',
  JOB: 'job',
  STEP: 'step',
  EXPERIMENT_RUN: 'experiment run',
  MODEL_VERSION: 'model',
  DEPLOYMENT_REVISION: 'deployment',
};

async function idOf(session: Session, typed: string): Promise<string> {
  const [, name] = /^deployment\/(.+)$/s.exec(typed) ?? [];
  if (name)
    return (await session.client.request(RevisionId, { project: session.project, name })).project.deployment.revision
      .id;
  if (!isUri(typed)) return typed;
  if (/^datasets:/i.test(typed)) return versionIdOf(session, await findPlace(session, typed));
  // Which output is meant makes no difference, so it need not be named.
  const [, id] = /^(?:jobs|steps|runs):\/+([^/]+)/i.exec(typed) ?? [];
  if (id) return id;
  const uri = parseArtifactUri(typed, 'what');
  if (uri.scheme === 'models') return (await getVersion(session, uri.model, await numberAt(session, uri))).id;
  throw badInput('what', 'only what was registered has a lineage: name a version of a model or of a dataset.');
}

function describe({ nodes, edges }: Lineage): string {
  const lineOf = ({ id, kind, label }: Node): string =>
    `${WORDS[kind]} ${printable(label).replace(/\s/g, ' ')}  ${paint('dim', id)}`;
  const lines = new Map(nodes.map((node) => [node.id, lineOf(node)]));
  const focus = new Set(nodes.filter(({ isFocus }) => isFocus).map(({ id }) => id));

  function way(title: string, near: 'source' | 'target', far: 'source' | 'target'): string {
    // A run stands for several steps, which make one root.
    const outward = edges.filter((edge) => !focus.has(edge[far]));
    const from = Map.groupBy(outward, (edge) => (focus.has(edge[near]) ? '' : edge[near]));
    const branchesOf = (id: string) => {
      const byEnd = Map.groupBy(from.get(id) ?? [], (edge) => edge[far]);
      return [...byEnd].map(([end, some]) => ({ id: end, inputs: new Set(some.flatMap(({ input }) => input ?? [])) }));
    };
    const tree = treeLines('', branchesOf, ({ id, inputs }) =>
      inputs.size > 0 ? `${lines.get(id)}  (input ${[...inputs].join(', ')})` : `${lines.get(id)}`,
    );
    return tree.length > 0 ? [`${title}:`, ...tree].join('\n') : `${title}: nothing on record`;
  }
  const heading = [...focus].map((id) => lines.get(id)).join('\n');
  return [heading, way('Came from', 'target', 'source'), way('Led to', 'source', 'target')]
    .filter(Boolean)
    .join('\n\n');
}

async function lineage(session: Session, typed: string, { limit }: { limit?: number }): Promise<void> {
  const variables = { project: session.project, id: await idOf(session, typed), limit };
  const found = (await session.client.request(GetLineage, variables)).lineage;
  session.output.result(found, describe);
  if (found.isCut) say('There is more. Raise --limit, or ask about one of these ids.');
}

export function addLineage(program: Command): void {
  program
    .command('lineage')
    .description('show what something came from, and what it led to')
    .argument(
      '<what>',
      'a models:/ or datasets:/ URI, deployment/<name>, or the id of a job, run, step or experiment run',
    )
    .option('--limit <count>', 'the most links in each direction (default: 100)', wholeNumber)
    .action(action(lineage));
}
