import { graphql } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import type { Session } from '../session.ts';
import { printable } from '../terminal/text.ts';
import { defineKind, type Filter, findNamed, matching } from './kind.ts';

const InstanceTypes = graphql(`
  query InstanceTypes($project: String) {
    instanceTypes(project: $project) { name description resources { cpu memory gpu } manifest }
  }
`);
const Images = graphql(`
  query Images($project: String) { images(project: $project) { name description address python requirements manifest } }
`);
const Runtimes = graphql('query Runtimes { runtimes { name description modelFiles } }');
const DeleteInstanceType = graphql(`
  mutation DeleteInstanceType($name: String!) { deleteInstanceType(input: { name: $name }) { name } }
`);
const DeleteImage = graphql('mutation DeleteImage($name: String!) { deleteImage(input: { name: $name }) { name } }');

/** The parts of a kind that the API hands over whole. */
function listedWhole<Row extends { name: string }>(name: string, load: (session: Session) => Promise<Row[]>) {
  return {
    name,
    inProject: false,
    list: async (session: Session, filter: Filter): Promise<Row[]> => matching(await load(session), filter),
    get: async (session: Session, wanted: string): Promise<Row> => findNamed(await load(session), name, wanted),
  };
}

export const instanceTypes = defineKind({
  ...listedWhole('instance-type', async ({ client, projectFlag: project }) => {
    return (await client.request(InstanceTypes, { project })).instanceTypes;
  }),
  columns: {
    NAME: ({ name }) => name,
    CPU: ({ resources }) => resources.cpu,
    MEMORY: ({ resources }) => formatBytes(resources.memory),
    GPU: ({ resources }) => resources.gpu,
    DESCRIPTION: ({ description }) => description,
  },
  remove: ({ client }, name) => client.request(DeleteInstanceType, { name }),
});

export const images = defineKind({
  ...listedWhole(
    'image',
    async ({ client, projectFlag: project }) => (await client.request(Images, { project })).images,
  ),
  columns: {
    NAME: ({ name }) => name,
    PYTHON: ({ python }) => python,
    PACKAGES: ({ requirements }) => requirements.length,
    DESCRIPTION: ({ description }) => description,
  },
  details: ({ requirements }) => [printable(requirements.join('\n'))].filter(Boolean),
  remove: ({ client }, name) => client.request(DeleteImage, { name }),
});

export const runtimes = defineKind({
  ...listedWhole('runtime', async ({ client }) => (await client.request(Runtimes)).runtimes),
  columns: {
    NAME: ({ name }) => name,
    FILES: ({ modelFiles }) => modelFiles.join(','),
    DESCRIPTION: ({ description }) => description,
  },
});
