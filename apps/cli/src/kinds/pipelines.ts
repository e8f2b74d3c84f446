import { allPages, graphql, type ResultOf } from '@slipway/client';
import type { Session } from '../session.ts';
import { age, shorten, table } from '../terminal/table.ts';
import { printable } from '../terminal/text.ts';
import { defineKind, PAGE_SIZE } from './kind.ts';

const PipelineFields = graphql(`
  fragment PipelineFields on Pipeline {
    name state message lastRun { id state } createdAt updatedAt
    revision {
      number description manifest
      parameters { name type default choices description } steps { name kind needs fansOut isExitHandler }
    }
  }
`);
const ListPipelines = graphql(
  `query ListPipelines($project: String!, $first: Int!, $after: String, $search: String) {
    project(name: $project) {
      pipelines(first: $first, after: $after, search: $search, sort: { field: NAME, direction: ASC }) {
        nodes { ...PipelineFields } pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [PipelineFields],
);
const GetPipeline = graphql(
  `query GetPipeline($project: String!, $name: String!) {
    project(name: $project) { pipeline(name: $name) { ...PipelineFields } }
  }`,
  [PipelineFields],
);
const ListRevisions = graphql(`
  query ListRevisions($project: String!, $name: String!, $first: Int!, $after: String) {
    project(name: $project) {
      pipeline(name: $name) {
        revisions(first: $first, after: $after) {
          nodes { number source { digest } createdBy { username } createdAt } pageInfo { hasNextPage endCursor }
        }
      }
    }
  }
`);
const Delete = graphql(
  'mutation DeletePipeline($input: DeletePipelineInput!) { deletePipeline(input: $input) { name } }',
);

interface Revision {
  number: number;
  sourceDigest: string | null;
  createdBy: string;
  createdAt: string;
}

function flatten(project: string, { revision: { number, ...newest }, ...pipeline }: ResultOf<typeof PipelineFields>) {
  return { ...pipeline, project, revision: number, ...newest };
}
type Pipeline = ReturnType<typeof flatten> & { revisions?: Revision[] };

async function get({ client, project }: Session, name: string): Promise<Pipeline> {
  const { pipeline } = (await client.request(GetPipeline, { project, name })).project;
  const found = await allPages(async (after) => {
    return (await client.request(ListRevisions, { project, name, first: PAGE_SIZE, after })).project.pipeline.revisions;
  });
  const revisions = found.map(({ source, createdBy, ...revision }) => ({
    ...revision,
    sourceDigest: source?.digest ?? null,
    createdBy: createdBy.username,
  }));
  return { ...flatten(project, pipeline), revisions };
}

function details({ message, parameters, steps, revisions = [] }: Pipeline): string[] {
  const exitHandlersLast = steps.toSorted((a, b) => Number(a.isExitHandler) - Number(b.isExitHandler));
  const parameterTable = table(parameters, {
    PARAMETER: ({ name }) => name,
    TYPE: ({ type }) => type,
    DEFAULT: (parameter) => (parameter.default === null ? 'required' : shorten(JSON.stringify(parameter.default))),
    DESCRIPTION: ({ description }) => shorten(description),
  });
  return [
    ...(message ? [printable(message)] : []),
    ...(parameters.length > 0 ? [parameterTable] : []),
    table(exitHandlersLast, {
      STEP: ({ name }) => name,
      KIND: ({ kind, fansOut, isExitHandler }) =>
        [kind.toLowerCase(), fansOut && 'forEach', isExitHandler && 'onExit'].filter(Boolean).join(','),
      NEEDS: ({ needs }) => shorten(needs.join(',')),
    }),
    table(revisions, {
      REVISION: ({ number }) => number,
      SOURCE: ({ sourceDigest }) => sourceDigest?.slice(0, 'sha256:'.length + 12),
      USER: ({ createdBy }) => createdBy,
      AGE: ({ createdAt }) => age(createdAt),
    }),
  ];
}

export const pipelines = defineKind<Pipeline>({
  name: 'pipeline',
  inProject: true,
  states: ['READY', 'ERROR'],
  firstStep: 'slipway apply -f pipeline.yaml',
  columns: {
    NAME: ({ name }) => name,
    STATE: ({ state }) => state,
    REVISION: ({ revision }) => revision,
    STEPS: ({ steps }) => steps.length,
    'LAST-RUN': ({ lastRun }) => lastRun?.id,
    'LAST-STATE': ({ lastRun }) => lastRun?.state,
    UPDATED: ({ updatedAt }) => age(updatedAt),
    DESCRIPTION: ({ description }) => shorten(description),
  },
  async list({ client, project }, { search, states }) {
    const filter = { project, first: PAGE_SIZE, search };
    const found = await allPages(async (after) => {
      return (await client.request(ListPipelines, { ...filter, after })).project.pipelines;
    });
    return found.filter(({ state }) => !states || states.includes(state)).map((pipeline) => flatten(project, pipeline));
  },
  get,
  details,
  remove: ({ client, project }, name) => client.request(Delete, { input: { project, name } }),
});
