import { join } from 'node:path';
import { graphql, SlipwayClient } from '@slipway/client';
import { cliWith, repository } from '../../support/cli.ts';
import type { Platform } from '../../support/platform.ts';

export const digitsExample = join(repository, 'examples', 'digits');

/** The first job and the first server of a machine build their Python environments. */
export const COLD = { timeout: 480_000 };

export const unique = (name: string) => `${name}-${crypto.randomUUID().slice(0, 4)}`;

/** Runs a mutation with one `input`, and returns the `fields` of its payload. */
export async function mutate(client: SlipwayClient, name: string, input: object, fields = '__typename') {
  const type = `${name[0].toUpperCase()}${name.slice(1)}Input`;
  const document = graphql(`mutation Run($input: ${type}!) { ${name}(input: $input) { ${fields} } }`);
  return (await client.request(document, { input }))[name];
}

export function apply(client: SlipwayClient, kind: string, metadata: object, spec: object) {
  return mutate(client, 'applyManifests', {
    manifests: [{ document: { apiVersion: 'slipway/v1', kind, metadata, spec } }],
  });
}

export async function newUser({ client }: Platform, group: string, role = 'MEMBER') {
  const user = { username: unique('user'), password: crypto.randomUUID() };
  await mutate(client, 'createUser', user);
  await mutate(client, 'setMembership', { group, username: user.username, role });
  return user;
}

/** A new group with one project of the same name, and one ordinary member. */
export async function newTeam(platform: Platform, groupSpec: object = {}) {
  const name = unique('vision');
  await apply(platform.client, 'Group', { name }, groupSpec);
  await apply(platform.client, 'Project', { name }, { group: name });
  const user = await newUser(platform, name);
  const { token } = await mutate(platform.client, 'signIn', user, 'token');
  const client = new SlipwayClient({ url: platform.url, token });
  const env = { SLIPWAY_URL: platform.url, SLIPWAY_TOKEN: token, SLIPWAY_PROJECT: name };
  const submit = async (run: string, more: object = {}): Promise<string> =>
    (await mutate(client, 'submitJob', { project: name, run, ...more }, 'job { id }')).job.id;
  return { name, home: `/p/${name}`, ...user, client, env, submit, ...cliWith(env) };
}

export type Team = Awaited<ReturnType<typeof newTeam>>;

/** A team that has one of everything. */
export async function newBusyTeam(platform: Platform) {
  const team = await newTeam(platform, { quota: { cpu: 8, memory: '32Gi', gpu: 2 } });
  const { client, name: project } = team;
  const failedJob = await team.submit('echo "Reading the labels"; echo "labels.csv is missing" >&2; exit 3', {
    name: 'evaluate',
  });
  const { id: job } = await team.json([
    'job',
    'run',
    '--name',
    'train-digits',
    '--source',
    digitsExample,
    '--wait',
    '--',
    'python',
    'train.py',
  ]);
  await mutate(client, 'registerModelVersion', {
    project,
    model: 'digits',
    uri: `jobs:/${job}/onnx`,
    aliases: ['champion'],
  });
  await client.uploadFile(project, 'data/labels.csv', 'id,label\n1,7\n2,3\n');
  await client.uploadFile(project, 'broken/model.onnx', 'not a model');
  await client.uploadFile(project, 'notes.txt', 'Scanned at 8 by 8 pixels.\n');
  await mutate(client, 'setSecret', { project, name: 'warehouse', data: [{ key: 'value', value: 'correct-horse' }] });
  await mutate(client, 'createDeployment', { project, name: 'broken', spec: { modelUri: 'files:///broken' } });
  await team.json(['deploy', 'digits', '--model-uri', 'models:/digits@champion', '--wait']);
  return { ...team, job, failedJob };
}
