/** One version of a model in full: finding it, and showing it. */
import { allPages, graphql, type ResultOf } from '@slipway/client';
import { type ArtifactUri, formatBytes, quote, SlipwayError, suggest } from '@slipway/specs';
import { flattenVersion, VersionFields } from '../kinds/models.ts';
import type { Session } from '../session.ts';
import { describeFacts, describePairs, metricsOf, recordOf } from '../terminal/pairs.ts';
import { moment, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';

const Field = graphql('fragment Field on SignatureField { name type shape required }');
export const VersionDetails = graphql(
  `fragment VersionDetails on ModelVersion {
    ...VersionFields id model { name project { name } } card flavors requirements problems
    signature { inputs { ...Field } outputs { ...Field } params { ...Field } }
    metrics { key value text } tags { key value }
    experimentRun { id } datasetVersions { uri } deployments { name }
  }`,
  [VersionFields, Field],
);
const GetVersion = graphql(
  `query GetVersion($project: String!, $model: String!, $number: Int!) {
    project(name: $project) { model(name: $model) { version(number: $number) { ...VersionDetails } } }
  }`,
  [VersionDetails],
);
const Names = graphql(`
  query VersionNames($project: String!, $model: String!) {
    project(name: $project) { model(name: $model) { aliases { name version } latestVersion { version } } }
  }
`);
const Stages = graphql(`
  query VersionStages($project: String!, $model: String!, $after: String) {
    project(name: $project) {
      model(name: $model) {
        versions(first: 200, after: $after) { nodes { version stage } pageInfo { hasNextPage endCursor } }
      }
    }
  }
`);

export function flattenDetails({ model, ...details }: ResultOf<typeof VersionDetails>) {
  const { id, card, flavors, requirements, problems, signature, ...rest } = details;
  const { metrics, tags, experimentRun, datasetVersions, deployments, ...version } = rest;
  return {
    name: model.name,
    project: model.project.name,
    id,
    ...flattenVersion(version),
    experimentRun: experimentRun?.id ?? null,
    datasets: datasetVersions.map(({ uri }) => uri),
    deployments: deployments.map(({ name }) => name),
    flavors,
    signature,
    requirements,
    problems,
    metrics: metricsOf(metrics),
    tags: recordOf(tags),
    card,
  };
}
export type Version = ReturnType<typeof flattenDetails>;

/** `wanted` is a number, an alias or "latest". */
export async function numberOf({ client, project }: Session, model: string, wanted: string): Promise<number> {
  const [, digits] = /^v?(\d{1,9})$/.exec(wanted) ?? [];
  if (digits) return Number(digits);
  const { aliases, latestVersion } = (await client.request(Names, { project, model })).project.model;
  const alias = wanted.replace(/^@/, '');
  const found = wanted === 'latest' ? latestVersion : aliases.find(({ name }) => name === alias);
  if (found) return found.version;
  const options = aliases.map(({ name }) => name);
  const lack = wanted === 'latest' ? 'version yet.' : `alias ${quote(alias)}. ${suggest(alias, options)}`;
  throw new SlipwayError('NOT_FOUND', `The model ${quote(model)} has no ${lack}`.trim());
}

export async function numberAt(session: Session, uri: Extract<ArtifactUri, { scheme: 'models' }>): Promise<number> {
  const { client, project } = session;
  const { model } = uri;
  if (!('stage' in uri)) return numberOf(session, model, 'alias' in uri ? `@${uri.alias}` : String(uri.version));
  const page = async (after: string | null) =>
    (await client.request(Stages, { project, model, after })).project.model.versions;
  const found = (await allPages(page)).find(({ stage }) => stage === uri.stage);
  if (found) return found.version;
  throw new SlipwayError('NOT_FOUND', `The model ${quote(model)} has no version in the stage ${uri.stage}.`);
}

export async function getVersion({ client, project }: Session, model: string, number: number): Promise<Version> {
  return flattenDetails((await client.request(GetVersion, { project, model, number })).project.model.version);
}

function describeSignature({ signature }: Version): string {
  const parts = { input: signature?.inputs, output: signature?.outputs, param: signature?.params };
  const rows = Object.entries(parts).flatMap(([part, fields = []]) => fields.map((field) => ({ part, ...field })));
  if (rows.length === 0) return '';
  return table(rows, {
    SIGNATURE: ({ part }) => part,
    NAME: ({ name }) => name,
    TYPE: ({ type }) => type,
    SHAPE: ({ shape }) => shape && JSON.stringify(shape),
    REQUIRED: ({ required }) => (required ? 'yes' : 'no'),
  });
}

export function describeVersion(version: Version): string {
  const facts = describeFacts({
    Version: version.uri,
    About: version.description,
    Aliases: version.aliases.join(', '),
    Stage: version.stage !== 'NONE' && version.stage,
    Registered: `${moment(version.createdAt)} by ${version.createdBy}`,
    From: version.sourceUri,
    'Made by': version.run ? `${version.run}/${version.step}` : version.job,
    'Experiment run': version.experimentRun,
    Data: version.datasets.join(', '),
    Size: `${formatBytes(version.size)}B`,
    Flavours: version.flavors.join(', '),
    Runtimes: version.runtimes.join(', '),
    Requirements: version.requirements.join('\n'),
    'Served by': version.deployments.join(', '),
    Unreadable: version.problems.join('\n'),
  });
  const pairs = [describePairs('METRIC', version.metrics), describePairs('TAG', version.tags)];
  const card = printable(version.card ?? '').trimEnd();
  return [facts, describeSignature(version), ...pairs, card].filter(Boolean).join('\n\n');
}
