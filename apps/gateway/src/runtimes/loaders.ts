import { runtimesOfGroup } from '@slipway/core/runtimes/runtimes';
import type { Queries } from '@slipway/db';
import { batched, by } from '../graphql/batch.ts';

export function runtimeLoaders(db: Queries) {
  return {
    serverEnvironments: by('workloadId', (workloadId) => db.serverEnvironment.findMany({ where: { workloadId } })),
    /** By a project's id. */
    runtimes: batched(async (ids) => {
      const projects = await db.project.findMany({ where: { id: { in: ids } }, include: { group: true } });
      const found = projects.map(async ({ id, group }) => [id, await runtimesOfGroup(db, group.name)] as const);
      const byProject = new Map(await Promise.all(found));
      return (id) => byProject.get(id) ?? [];
    }),
  };
}
