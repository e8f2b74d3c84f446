import { manifest } from '../../../../../packages/core/test/support/world.ts';

/** Rollouts and endpoints, for the access test. No replica runs there, so what replicas and routers bring is written in. */
export const deployments = {
  async fill({ admin, apply, db }, { project }) {
    const spec = { modelUri: 'models:/m@best', env: { A: 'b' }, strategy: 'canary' };
    const endpoint = { rateLimit: { perSecond: 1 }, cache: {} };
    const [{ id }, shadowed] = await apply(
      project,
      manifest('Deployment', 'd', { ...spec, endpoint }),
      manifest('Deployment', 'shadowed', { ...spec, strategy: 'shadow' }),
    );
    await admin.mutate('createEndpointClient', { project, deployment: 'd', name: 'old' });
    await db.deployment.update({ where: { id }, data: { servingRevision: 1 } });
    const { id: revisionId } = await db.deploymentRevision.findFirst({ where: { deploymentId: shadowed.id } });
    const disagreements = [{ requestId: 'r', difference: 'output "y"' }];
    await db.trial.create({ data: { revisionId, isShadow: true, disagreements } });
    const counts = { requests: 1, errors: 0, refused: 0, latency: [1], load: 0 };
    await db.traffic.create({
      data: { deploymentId: id, revision: 1, time: new Date(), loadAt: new Date(), ...counts },
    });
  },
  nestedArguments: { from: '1', to: '2' },
  entryPoints: ({ project }) => ({
    Mutation: {
      promoteDeployment: ['write', { project, name: 'd', fully: true }],
      rollBackDeployment: ['write', { project, name: 'd' }],
      configureDeployment: ['write', { project, name: 'd', replicas: { max: 2 } }],
      restartDeployment: ['write', { project, name: 'd' }],
      createEndpointClient: ['write', { project, deployment: 'd', name: 'new' }],
      deleteEndpointClient: ['write', { project, deployment: 'd', name: 'old' }],
    },
  }),
};
