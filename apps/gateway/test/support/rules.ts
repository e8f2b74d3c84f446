/** Who may use each entry point of the API. The access test fails on one that is missing here. */

import { manifest } from '../../../../packages/core/test/support/world.ts';
import { features, fromFeatures } from './features/index.ts';
import { PASSWORD } from './gateway.ts';

/**
 * `read` to `manage` are permissions in a group. `self` is about the caller's own account; `overview` is the
 * administrators' reading, and `admin` their changing.
 */
export type Rule =
  'anyone' | 'user' | 'self' | 'read' | 'write' | 'write in the group' | 'predict' | 'manage' | 'overview' | 'admin';

/** For each, its rule and arguments that aim at the things of one group. Those that remove something come last. */
export function entryPoints(scene) {
  const { project, job, tree, workload, other, service, serviceToken, invitation, links, unused, runs } = scene;
  const group = project;
  const spec = { modelUri: 'models:/m@best' };
  const apply = (...args) => ({ project, manifests: [{ document: manifest(...args) }] });
  const Query = {
    installation: ['anyone', {}],
    invitation: ['anyone', { secret: links.invitation }],
    passwordReset: ['anyone', { secret: links.reset }],
    me: ['user', {}],
    groups: ['user', {}],
    projects: ['user', {}],
    runtimes: ['user', {}],
    usage: ['user', { group }],
    tokens: ['self', {}],
    'tokens of a service account': ['manage', { serviceAccount: service }],
    group: ['read', { name: group }],
    project: ['read', { name: project }],
    job: ['read', { id: job }],
    workload: ['read', { id: workload }],
    run: ['read', { id: runs.resumed }],
    step: ['read', { id: runs.approval }],
    delivery: ['read', { id: scene.delivery }],
    previewSchedule: ['user', { cron: '@daily' }],
    queue: ['read', { group }],
    'queue of all': ['overview', {}],
    instanceTypes: ['read', { project }],
    images: ['read', { project }],
    volumes: ['read', { project }],
    sharedSecrets: ['read', { project }],
    invitations: ['manage', { group }],
    'invitations of all': ['admin', {}],
    user: ['overview', { username: other }],
    users: ['overview', {}],
    capacity: ['overview', {}],
    auditEvents: ['overview', { project }],
    settings: ['overview', {}],
    encryption: ['overview', {}],
  };
  const Subscription = {
    projectChanged: ['read', { project }],
    job: ['read', { id: job }],
    run: ['read', { id: runs.resumed }],
    deployment: ['read', { project, name: 'd' }],
    trigger: ['read', { project, name: 't' }],
    log: ['read', { workload: job }],
    platformChanged: ['read', { group }],
    'platformChanged anywhere': ['overview', {}],
  };
  const Mutation = {
    signIn: ['anyone', { username: other, password: PASSWORD }],
    acceptInvitation: ['anyone', { secret: links.invitation, username: `${unused}-invited`, password: PASSWORD }],
    resetPassword: ['anyone', { secret: links.reset, password: PASSWORD }],
    requestPasswordReset: ['anyone', { account: other }],
    createToken: ['self', { name: 'mine' }],
    changePassword: ['self', { currentPassword: PASSWORD, newPassword: PASSWORD }],
    predict: ['predict', { project, deployment: 'd', body: '{}' }],
    applyManifests: ['write', apply('Job', 'j', { run: 'true' })],
    createTree: ['write', { project, files: [] }],
    submitJob: ['write', { project, run: 'true' }],
    rerunJob: ['write', { id: job }],
    startRun: ['write', { project, pipeline: 'p' }],
    previewRun: ['write', { project, resume: runs.ended }],
    decideStep: ['write', { id: runs.approval, approve: true }],
    'applyManifests of a trigger': ['write', apply('Trigger', 'new', { pipeline: 'fired', cron: '@daily' })],
    'applyManifests of a notification': [
      'write',
      apply('Notification', 'new', { events: ['run.failed'], email: ['a@example.com'] }),
    ],
    pauseTrigger: ['write', { project, name: 't' }],
    resumeTrigger: ['write', { project, name: 't' }],
    runTrigger: ['write', { project, name: 'yearly' }],
    rerunRuns: ['write', { project, runs: [runs.ended] }],
    testNotification: ['write', { project, name: 'n' }],
    retryDelivery: ['write', { id: scene.delivery }],
    setSecret: ['write', { project, name: 's', data: [{ key: 'value', value: 'changed' }] }],
    registerModelVersion: ['write', { project, model: 'm', uri: 'files:///model.onnx' }],
    setModelAlias: ['write', { project, model: 'm', alias: 'other', version: 1 }],
    createDeployment: ['write', { project, name: 'new', spec }],
    updateDeployment: ['write', { project, name: 'd', spec: { ...spec, readyTimeout: '1m' } }],
    stopDeployment: ['write', { project, name: 'd' }],
    startDeployment: ['write', { project, name: 'd' }],
    createProject: ['write in the group', { name: unused, group }],
    'applyManifests of an owned image': ['manage', apply('Image', unused, { owner: group })],
    'applyManifests of an owned secret': [
      'manage',
      apply('SharedSecret', unused, { owner: group, data: { value: 'x' } }),
    ],
    setMembership: ['manage', { group, username: other, role: 'VIEWER' }],
    createInvitation: ['manage', { group }],
    'createInvitation to no group': ['admin', {}],
    createServiceAccount: ['manage', { group, name: 'new' }],
    'createToken for a service account': ['manage', { name: 'new', serviceAccount: service }],
    'updateUser of a service account': ['manage', { username: service, disabled: true }],
    ...Object.fromEntries(
      Object.entries({
        Group: {},
        InstanceType: { cpu: 1, memory: '1Gi' },
        Image: { groups: [group] },
        ServingRuntime: { command: ['serve'], groups: [group] },
        Volume: { type: 'hostPath', path: '/', groups: [group] },
        SharedSecret: { data: { value: 'x' }, groups: [group] },
      }).map(([kind, content]) => [`applyManifests of a ${kind}`, ['admin', apply(kind, `${unused}-new`, content)]]),
    ),
    'applyManifests of the settings': ['admin', apply('Settings', 'system', { name: unused.slice(-6) })],
    createUser: ['admin', { username: unused }],
    updateUser: ['admin', { username: other, displayName: 'Changed' }],
    importUsers: ['admin', { file: btoa(`username\n${unused}-imported`) }],
    createPasswordReset: ['admin', { username: other }],
    sendTestMail: ['admin', { to: 'someone@example.com' }],
    syncVolume: ['admin', { name: project }],
    reencryptSecrets: ['admin', null],

    killTrigger: ['write', { project, name: 't' }],
    deleteTrigger: ['write', { project, name: 'yearly' }],
    deleteNotification: ['write', { project, name: 'n' }],
    cancelJob: ['write', { id: job }],
    deleteJob: ['write', { id: job }],
    cancelRun: ['write', { id: runs.resumed }],
    deleteRun: ['write', { id: runs.ended }],
    deletePipeline: ['write', { project, name: 'p' }],
    deleteDeployment: ['write', { project, name: 'd' }],
    deleteModelAlias: ['write', { project, model: 'm', alias: 'best' }],
    deleteModel: ['write', { project, name: 'spare' }],
    deleteFile: ['write', { project, path: 'spare' }],
    deleteSecret: ['write', { project, name: 's' }],
    deleteProject: ['manage', { name: `${project}-empty` }],
    deleteImage: ['manage', { name: project }],
    deleteSharedSecret: ['manage', { name: project }],
    revokeInvitation: ['manage', { id: invitation }],
    revokeToken: ['manage', { id: serviceToken }],
    'deleteUser of a service account': ['manage', { username: service }],
    removeMembership: ['manage', { group, username: other }],
    deleteUser: ['admin', { username: other }],
    deleteInstanceType: ['admin', { name: project }],
    deleteVolume: ['admin', { name: `${project}-spare` }],
    deleteGroup: ['admin', { name: `${project}-empty` }],
    signOut: ['user', null],
  };
  const routes = {
    'GET /api/files/:project/*': ['read', `/api/files/${project}/model.onnx`],
    'GET /api/trees/:tree/*': ['read', `/api/trees/${tree}/a`],
    'GET /api/logs/:workload': ['read', `/api/logs/${job}`],
    'PUT /api/files/:project/*': ['write', `/api/files/${project}/put`],
    'DELETE /api/files/:project/*': ['write', `/api/files/${project}/put`],
    'POST /api/blobs/:project': ['write', `/api/blobs/${project}`],
    'GET /api/usage/summary.csv': ['user', '/api/usage/summary.csv'],
    'GET /api/usage/detail.csv': ['user', '/api/usage/detail.csv'],
  };
  // Before those above, which end by removing the group's things and signing out.
  const more = features.map((feature) => feature.entryPoints?.(scene) ?? {});
  const all = Object.entries({ Query, Subscription, Mutation, routes });
  return Object.fromEntries(all.map(([root, own]) => [root, Object.assign({}, ...more.map((one) => one[root]), own)]));
}

/** The routes that are not for users, by whom they are for. */
export const otherRoutes = {
  anyone: [
    '/healthz',
    '/readyz',
    '/graphql',
    '/api/sso/start',
    '/api/sso/callback',
    '/api/hooks/:project/:trigger',
    ...features.flatMap(({ otherRoutes }) => otherRoutes ?? []),
  ],
  operator: ['/metrics'],
  router: ['/api/routing/table', '/api/routing/reports'],
  worker: ['/api/worker/lost-blobs'],
  runner: [
    'plan',
    'blobs/:digest',
    'logs',
    'samples',
    'environment',
    'environment/archives/:name',
    'outputs',
    'blobs',
    'started',
    'models',
    'models/:id',
    'models/:id/blobs/:digest',
  ].map((call) => `/api/runner/${call}`),
};

/** What a field below an entry point needs, by the name of the argument. */
export const nestedArguments = {
  path: '"model.onnx"',
  by: '[GROUP, USER, PROJECT]',
  number: '1',
  index: '0',
  year: '2026',
  ...fromFeatures('nestedArguments'),
  digests: '[]',
};
