import type { Deployment } from '@slipway/db';
import { type DeploymentSpec, SlipwayError, toSeconds } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { whyNeverFits } from '../admission/admit.ts';
import { plus } from '../admission/amounts.ts';
import { type Artifact, originOf } from '../artifacts/artifact.ts';
import { filesOfTree } from '../artifacts/trees.ts';
import { specFor } from '../catalog/entries.ts';
import type { UserChange } from '../change.ts';
import { newId } from '../ids.ts';
import { chooseRuntime, fillTemplate, takesAsSingleFile } from '../runtimes/runtimes.ts';
import { createWorkload } from '../workloads/create.ts';
import { totalOf } from '../workloads/workload.ts';

/** The revision that serves stays until the new one is ready, so a quota that cannot hold both would never let it in. */
async function refuseIfNoRoomToRoll(
  { db }: UserChange,
  { group }: ProjectWithGroup,
  deployment: Deployment,
): Promise<void> {
  const { id: deploymentId, revision, servingRevision } = deployment;
  if (servingRevision === null) return;
  const both = await db.workload.findMany({
    where: {
      revision: { deploymentId, number: { in: [servingRevision, revision] } },
      state: { in: ['WAITING', 'STARTING', 'RUNNING'] },
    },
  });
  const isOneMembers = new Set(both.map(({ createdById }) => createdById)).size === 1;
  const shortage = await whyNeverFits(db, group, both.map(totalOf).reduce(plus), false, isOneMembers);
  if (!shortage) return;
  const problem = `Revision ${servingRevision} serves until the new one is ready, and the two could never run together.`;
  throw new SlipwayError(
    'EXCEEDS_QUOTA',
    `${problem} ${shortage} Stop the deployment first, or ask an administrator for more quota.`,
  );
}

/** Records revision number `deployment.revision` and puts its model servers in line. */
export async function addRevision(
  change: UserChange,
  project: ProjectWithGroup,
  deployment: Deployment,
  spec: DeploymentSpec,
  model: Artifact,
): Promise<void> {
  const treeId = model.tree.id;
  const paths = (await filesOfTree(change.db, treeId)).map((file) => file.path);
  const runtime = chooseRuntime(spec.runtime, paths);
  const single = takesAsSingleFile(runtime, paths);
  const { gpu } = await specFor(change.db, 'InstanceType', spec.instanceType, project.group.name);
  const values = {
    device: gpu > 0 ? 'cuda' : 'cpu',
    allowCpuFallback: String(spec.allowCpuFallback),
    name: deployment.name,
    revision: deployment.revision,
    batchMaxSize: spec.batching.maxSize,
    batchMaxWaitMs: spec.batching.maxWaitMs,
  };

  const workload = await createWorkload(change, project, {
    id: newId('svc'),
    kind: 'DEPLOYMENT',
    type: 'SERVICE',
    ownerId: deployment.id,
    name: deployment.name,
    replicas: spec.replicas.min,
    priority: spec.priority,
    volumes: spec.volumes ?? [],
    mounts: [
      {
        role: 'MODEL',
        treeId,
        path: single ? runtime.singleFileName : '',
        isFolder: !single,
        originId: originOf(model),
      },
    ],
    image: {
      ...runtime.images,
      python: runtime.environment?.python,
      requirements: runtime.environment?.requirements ?? [],
    },
    spec: {
      command: runtime.command,
      env: spec.env,
      serverEnv: Object.fromEntries(
        Object.entries(runtime.env).map(([name, template]) => [name, fillTemplate(template, values)]),
      ),
      instanceType: spec.instanceType,
      timeoutSeconds: null,
      retries: 0,
      readiness: { path: fillTemplate(runtime.readinessPath, values), timeoutSeconds: toSeconds(spec.readyTimeout) },
    },
  });
  await change.db.deploymentRevision.create({
    data: {
      id: newId('rev'),
      deploymentId: deployment.id,
      number: deployment.revision,
      spec,
      runtime: runtime.name,
      treeId,
      modelVersionId: model.modelVersionId,
      workloadId: workload.id,
    },
  });
  await refuseIfNoRoomToRoll(change, project, deployment);
}
