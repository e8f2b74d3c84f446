import { Readable } from 'node:stream';
import { afterAll } from 'vitest';
import { applyManifests } from '../../src/apply/apply.ts';
import { transactAs } from '../../src/change.ts';
import { openCore } from '../../src/core.ts';
import { putFile } from '../../src/files/files.ts';
import { prepareFirstStart } from '../../src/identity/first-start.ts';
import { authenticate } from '../../src/identity/tokens.ts';
import { submitJob } from '../../src/jobs/jobs.ts';
import { ADMIN_TOKEN, createInstallation } from './installation.ts';

export function manifest(kind: string, name: string, spec: object) {
  return { apiVersion: 'slipway/v1', kind, metadata: { name }, spec };
}

/** The rules over a real Postgres, as the administrator. It lasts as long as the test file. */
export async function openWorld() {
  const installation = await createInstallation();
  const context = installation.contextFor('test');
  const core = await openCore(context);
  afterAll(async () => {
    await core.close();
    await installation.remove();
  });
  await prepareFirstStart(core, context.settings);
  const actor = await authenticate(core.db, ADMIN_TOKEN);

  const change = (work) => transactAs(core, actor, work);
  const apply = (project: string | null, ...documents: object[]) =>
    applyManifests(core, actor, { project, manifests: documents.map((document) => ({ document })) });
  let teams = 0;
  return {
    installation,
    core,
    db: core.db,
    actor,
    change,
    apply,
    /** A new group with one project of the same name. */
    async team(spec = {}) {
      const name = `team-${++teams}`;
      const [group] = await apply(null, manifest('Group', name, spec), manifest('Project', name, { group: name }));
      return { name, groupId: group.id };
    },
    submit: (project: string, spec = {}) => change((tx) => submitJob(tx, project, { run: 'true', ...spec })),
    put: (project: string, path: string, text: string) =>
      putFile(core, { db: core.db, actor }, project, path, Readable.from([Buffer.from(text)])),
    workload: (id: string) => core.db.workload.findUniqueOrThrow({ where: { id }, include: { attempts: true } }),
  };
}
