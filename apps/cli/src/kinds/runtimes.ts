import { graphql } from '@slipway/client';
import { printable } from '../terminal/text.ts';
import { defineKind, listedWhole } from './kind.ts';

const Runtimes = graphql(`
  query Runtimes($project: String) {
    runtimes(project: $project) {
      name description builtIn modelFiles protocol canBeShared groups manifest
      parameters { name type choices default required description }
    }
  }
`);
const DeleteServingRuntime = graphql(`
  mutation DeleteServingRuntime($name: String!) { deleteServingRuntime(input: { name: $name }) { name } }
`);

const MOST_LAYOUTS = 3;

export const runtimes = defineKind({
  ...listedWhole('runtime', async ({ client, projectFlag: project }) => {
    return (await client.request(Runtimes, { project })).runtimes;
  }),
  columns: {
    NAME: ({ name }) => name,
    FILES: ({ modelFiles }) => modelFiles.slice(0, MOST_LAYOUTS).join(',') + (modelFiles[MOST_LAYOUTS] ? ',...' : ''),
    PROTOCOL: ({ protocol }) => protocol,
    DESCRIPTION: ({ description }) => description,
  },
  details: ({ modelFiles, parameters }) =>
    [
      modelFiles.length > 0 ? `Chosen for: ${modelFiles.join('; ')}` : 'Used only when named.',
      ...parameters.map(({ name, type, choices, description }) =>
        `Parameter ${name} (${choices?.join(', ') ?? type}). ${description ?? ''}`.trim(),
      ),
    ].map((line) => printable(line)),
  remove: ({ client }, name) => client.request(DeleteServingRuntime, { name }),
});
