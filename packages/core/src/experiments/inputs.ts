/** What a run says it used and made. Saying it again adds nothing. */
import type { Prisma } from '@slipway/db';
import { getLoggedModel } from './logged-models.ts';
import { getActiveRun } from './runs.ts';
import type { Texts, Tracker } from './tracker.ts';

export interface DatasetUse {
  name: string;
  digest: string;
  details: Prisma.InputJsonObject;
  tags: Texts;
}

export interface ModelLink {
  modelId: string;
  isOutput: boolean;
  step: bigint;
}

export async function linkRun(
  tracker: Tracker,
  runId: string,
  datasets: DatasetUse[],
  models: ModelLink[],
): Promise<void> {
  const { db } = tracker;
  await getActiveRun(tracker, runId);
  for (const { modelId } of models) await getLoggedModel(tracker, modelId, true);
  if (datasets.length > 0)
    await db.runDataset.createMany({ data: datasets.map((use) => ({ runId, ...use })), skipDuplicates: true });
  if (models.length > 0)
    await db.runModel.createMany({ data: models.map((link) => ({ runId, ...link })), skipDuplicates: true });
}
