import { manifest } from '../../../../../packages/core/test/support/world.ts';

/** An added runtime and a replica's environment, for the access test. */
export const runtimes = {
  async fill({ apply, db }, { project }) {
    const parameters = { depth: { type: 'integer' } };
    await apply(null, manifest('ServingRuntime', project, { command: ['serve'], parameters, groups: [project] }));
    const mismatches = [{ name: 'six', wanted: '==1', installed: null, source: 'conda.yaml', reason: 'No wheel.' }];
    const report = { python: '3.11.2', packages: [], mismatches };
    const servers = await db.workload.findMany({ where: { kind: 'DEPLOYMENT', project: { name: project } } });
    await db.serverEnvironment.createMany({ data: servers.map(({ id }) => ({ workloadId: id, report })) });
  },
  entryPoints: ({ project }) => ({ Mutation: { deleteServingRuntime: ['admin', { name: project }] } }),
};
