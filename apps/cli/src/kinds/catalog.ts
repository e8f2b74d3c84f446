import { graphql } from '@slipway/client';
import { formatBytes } from '@slipway/specs';
import { printable } from '../terminal/text.ts';
import { defineKind, listedWhole } from './kind.ts';

const InstanceTypes = graphql(`
  query InstanceTypes($project: String) {
    instanceTypes(project: $project) { name description resources { cpu memory gpu } pricePerHour groups manifest }
  }
`);
const Images = graphql(`
  query Images($project: String) { images(project: $project) { name description address gpuAddress python requirements groups owner manifest } }
`);
const DeleteInstanceType = graphql(`
  mutation DeleteInstanceType($name: String!) { deleteInstanceType(input: { name: $name }) { name } }
`);
const DeleteImage = graphql('mutation DeleteImage($name: String!) { deleteImage(input: { name: $name }) { name } }');

const Volumes = graphql(`
  query Volumes($project: String) {
    volumes(project: $project) { name description type source groups writableBy sync { commit syncedAt error } manifest }
  }
`);
const SharedSecrets = graphql(`
  query SharedSecrets($project: String) { sharedSecrets(project: $project) { name description type keys version groups owner manifest } }
`);
const DeleteVolume = graphql('mutation DeleteVolume($name: String!) { deleteVolume(input: { name: $name }) { name } }');
const DeleteSharedSecret = graphql(`
  mutation DeleteSharedSecret($name: String!) { deleteSharedSecret(input: { name: $name }) { name } }
`);

function audienceOf({ groups, owner }: { groups: string[] | null; owner?: string | null }): string {
  return owner ? `${owner}(owner)` : (groups?.join(',') ?? 'all');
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
    PRICE: ({ pricePerHour }) => pricePerHour,
    GROUPS: audienceOf,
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
    GROUPS: audienceOf,
    DESCRIPTION: ({ description }) => description,
  },
  details: ({ requirements }) => [printable(requirements.join('\n'))].filter(Boolean),
  remove: ({ client }, name) => client.request(DeleteImage, { name }),
});

export const volumes = defineKind({
  ...listedWhole(
    'volume',
    async ({ client, projectFlag: project }) => (await client.request(Volumes, { project })).volumes,
  ),
  firstStep: 'slipway apply -f volume.yaml',
  columns: {
    NAME: ({ name }) => name,
    TYPE: ({ type }) => type,
    GROUPS: audienceOf,
    WRITERS: ({ writableBy }) => writableBy.join(','),
    COMMIT: ({ sync }) => (sync?.error ? 'failed' : sync?.commit?.slice(0, 8)),
    SOURCE: ({ source }) => source,
  },
  details: ({ sync }) => (sync?.error ? [`Its last sync failed: ${printable(sync.error)}`] : []),
  remove: ({ client }, name) => client.request(DeleteVolume, { name }),
});

export const sharedSecrets = defineKind({
  ...listedWhole('shared-secret', async ({ client, projectFlag: project }) => {
    return (await client.request(SharedSecrets, { project })).sharedSecrets;
  }),
  firstStep: 'slipway secret set <name> --shared',
  columns: {
    NAME: ({ name }) => name,
    TYPE: ({ type }) => type,
    KEYS: ({ keys }) => keys.join(','),
    VERSION: ({ version }) => version,
    GROUPS: audienceOf,
  },
  remove: ({ client }, name) => client.request(DeleteSharedSecret, { name }),
});
