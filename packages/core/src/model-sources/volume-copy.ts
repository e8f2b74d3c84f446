/** Only a workload can mount a volume, so a task brings the model's files in as its output. Its owner is the revision. */
import type { DeploymentRevision, Group, Queries } from '@slipway/db';
import { badInput, quote, type RevisionSpec, SlipwayError, type StagedFile, type VolumeUri } from '@slipway/specs';
import type { ProjectWithGroup } from '../access/open.ts';
import { filesOfTree } from '../artifacts/trees.ts';
import { entriesFor } from '../catalog/entries.ts';
import { resourcesOfType } from '../catalog/instance-types.ts';
import type { Change, UserChange } from '../change.ts';
import { namesOf, notFound } from '../errors.ts';
import { newId } from '../ids.ts';
import { createWorkload } from '../workloads/create.ts';
import { disown } from '../workloads/lifecycle.ts';

const FIELD = 'modelUri';
const ASK = 'Ask an administrator to grant your group a volume for it.';
/** For finding the files. Sending them takes as long as it takes. */
const LISTING_SECONDS = 3600;

const segmentsOf = (path: string): string[] => path.split('/').filter((segment) => segment !== '' && segment !== '.');

/** The volume of the group's that holds what the URI names, and the path within it. */
export async function findVolumePlace(
  db: Queries,
  group: Group,
  uri: VolumeUri,
): Promise<{ volume: string; path: string }> {
  const granted = (await entriesFor(db, 'Volume', [group.name])).filter(({ spec }) => spec.type !== 'env');
  if (uri.scheme === 'pvc') {
    if (namesOf(granted).includes(uri.volume)) return { volume: uri.volume, path: uri.path };
    const hints = { field: FIELD, options: namesOf(granted), fix: ASK };
    throw notFound(`volume of files for the group "${group.name}" called`, uri.volume, hints);
  }
  const wanted = segmentsOf(uri.path);
  const shares = granted.flatMap(({ name, spec }) =>
    spec.type === 'nfs' ? { name, server: spec.server, root: segmentsOf(spec.path) } : [],
  );
  const [share] = shares
    .filter(({ server }) => server.toLowerCase() === uri.server.toLowerCase())
    .filter(({ root }) => root.every((segment, depth) => segment === wanted[depth]))
    .sort((one, other) => other.root.length - one.root.length);
  if (share) return { volume: share.name, path: wanted.slice(share.root.length).join('/') };
  const others = shares.map(({ server, root }) => `nfs://${server}/${root.join('/')}`).join(', ');
  const problem = `${quote(`${uri.server}:/${uri.path}`)} is in no NFS volume of the group "${group.name}".`;
  throw badInput(FIELD, `${problem} ${others && `It has ${others}. `}${ASK}`);
}

/** A copy has no use for the model server's GPU or memory, and must fit in the quota beside the revision that serves. */
async function smallestInstanceType(db: Queries, group: Group): Promise<string | undefined> {
  const [smallest] = (await entriesFor(db, 'InstanceType', [group.name]))
    .map(({ name, spec }) => ({ name, ...resourcesOfType(spec) }))
    .filter(({ memoryBytes }) => memoryBytes >= 2 ** 28)
    .sort((a, b) => a.gpus - b.gpus || a.millicores - b.millicores || a.memoryBytes - b.memoryBytes);
  return smallest?.name;
}

export async function startCopy(
  change: UserChange,
  project: ProjectWithGroup,
  revision: DeploymentRevision,
  uri: VolumeUri,
): Promise<void> {
  const { db } = change;
  const { volume, path } = await findVolumePlace(db, project.group, uri);
  const { instanceType, priority } = revision.spec as RevisionSpec;
  const { name } = await db.deployment.findUniqueOrThrow({ where: { id: revision.deploymentId } });
  await createWorkload(change, project, {
    id: newId('copy'),
    kind: 'FETCH',
    type: 'TASK',
    ownerId: revision.id,
    name,
    replicas: 1,
    priority,
    volumes: [volume],
    mounts: [],
    image: { requirements: [] },
    spec: {
      command: ['slipway:runner', 'offer', volume, path],
      env: {},
      serverEnv: {},
      instanceType: (await smallestInstanceType(db, project.group)) ?? instanceType,
      timeoutSeconds: LISTING_SECONDS,
      retries: 0,
      readiness: null,
    },
  });
}

/** What the revision's copy has brought, once it has ended. */
export async function copiedFiles(db: Queries, revisionId: string): Promise<StagedFile[]> {
  const copy = await db.workload.findFirst({
    where: { kind: 'FETCH', ownerId: revisionId },
    include: { outputs: true },
  });
  const [output] = copy?.outputs ?? [];
  if (copy?.state === 'SUCCEEDED' && output) return filesOfTree(db, output.treeId);
  const cause = copy?.message?.replace(/^.* Its last error line: /s, '') ?? 'The copy from the volume has vanished.';
  throw new SlipwayError('BAD_USER_INPUT', cause);
}

export async function dropCopies(change: Change, revisionId: string): Promise<void> {
  for (const copy of await change.db.workload.findMany({ where: { kind: 'FETCH', ownerId: revisionId } })) {
    await disown(change, copy);
    change.ring('storage', copy.projectId);
  }
}

interface WatchedCopy {
  revisionId: string;
  deploymentId: string | null;
  projectId: string;
  shown: string | null;
  message: string;
  lacksRoom: boolean;
}

/** Stops the copies whose revision is gone, and has the others' fetches say what they wait for. */
export async function watchCopies(change: Change): Promise<void> {
  const copies = await change.db.$queryRaw<WatchedCopy[]>`
    SELECT w."ownerId" AS "revisionId", r."deploymentId", w."projectId", f.message AS shown,
      'Copying the model from the volume "' || w.volumes[1] || '".' || coalesce(' ' || w.message, '') AS message,
      coalesce(w.state = 'WAITING' AND w.reason IN ('QUOTA', 'CAPACITY'), false) AS "lacksRoom"
    FROM "Workload" w
    LEFT JOIN "ModelFetch" f ON f."revisionId" = w."ownerId" LEFT JOIN "DeploymentRevision" r ON r.id = f."revisionId"
    -- By project, since that is how workloads are indexed by kind.
    WHERE w."projectId" IN (SELECT id FROM "Project") AND w.kind = 'FETCH' AND w."ownerId" IS NOT NULL AND (f IS NULL OR w."finishedAt" IS NULL)`;
  for (const { revisionId, deploymentId, projectId, shown, ...data } of copies) {
    if (!deploymentId) await dropCopies(change, revisionId);
    else if (shown !== data.message) {
      await change.db.modelFetch.updateMany({ where: { revisionId, state: 'PENDING' }, data });
      change.ring('deployment', deploymentId);
      change.announce({ kind: 'DEPLOYMENT', projectId, id: deploymentId });
    }
  }
}
