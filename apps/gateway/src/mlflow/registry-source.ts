/** The `source` of a new version, as MLflow's clients give it. */
import type { Artifact } from '@slipway/core/artifacts/artifact';
import { resolveUri } from '@slipway/core/artifacts/resolve';
import { notFound } from '@slipway/core/errors';
import { getRun } from '@slipway/core/experiments/runs';
import type { Tracker } from '@slipway/core/experiments/tracker';
import { versionAt } from '@slipway/core/models/resolve';
import { badInput, parseArtifactUri, quote } from '@slipway/specs';
import { uriOfLocation, versionLocation } from './artifacts.ts';

const OURS = /^(models|runs|jobs|steps|datasets|files|phfs):\//i;

export interface Source {
  artifact: Artifact;
  sourceUri: string;
  mlflowSource: string | null;
  experimentRunId: string | null;
}

/** A registered version goes by its number, however it was named, as it does in MLflow. */
async function uriOf({ db, project }: Tracker, source: string): Promise<string> {
  if (source.startsWith(versionLocation(''))) {
    const id = source.slice(versionLocation('').length);
    const found = await db.modelVersion.findUnique({
      where: { id, model: { projectId: project.id } },
      include: { model: true },
    });
    if (!found) throw notFound('model version at', source, { field: 'source' });
    return `models:/${found.model.name}/${found.version}`;
  }
  const uri = uriOfLocation(source);
  if (!OURS.test(uri)) {
    const fix =
      'Log the model with log_model or upload it with "slipway files put", then give its models:/, runs:/ or files:/// URI.';
    throw badInput('source', `${quote(source)} is not among this project's files, and a version keeps its own. ${fix}`);
  }
  const parsed = parseArtifactUri(uri, 'source');
  if (parsed.scheme !== 'models') return uri;
  return `models:/${parsed.model}/${(await versionAt({ db, projectId: project.id, field: 'source' }, parsed)).version}`;
}

/** `runId` says where files were logged that do not say so themselves. */
export async function resolveSource(tracker: Tracker, source: string, runId: string): Promise<Source> {
  const sourceUri = await uriOf(tracker, source);
  const artifact = await resolveUri(tracker.db, tracker.project.id, sourceUri, 'source');
  const experimentRunId = runId && !artifact.experimentRunId ? (await getRun(tracker, runId)).id : null;
  return { artifact, sourceUri, experimentRunId, mlflowSource: OURS.test(source) ? null : source };
}
