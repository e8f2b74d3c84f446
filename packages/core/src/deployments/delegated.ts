/** What a worker does for a deployment in the name of its user. */
import type { Deployment, DeploymentRevision } from '@slipway/db';
import type { Keys } from '@slipway/service';
import { SlipwayError } from '@slipway/specs';
import { type Acting, actAs } from '../access/act-as.ts';
import type { Change } from '../change.ts';
import { whyRefused } from '../errors.ts';

export async function actAsMakerOf(
  change: Change,
  keys: Keys,
  { id, projectId }: Deployment,
  { createdById: userId, chain }: DeploymentRevision,
): Promise<Acting> {
  const acting = await actAs(change, keys, { id, userId, projectId, chain });
  if (acting.mayWrite) return acting;
  const problem = `${acting.user.actor.username}, who deployed it, may no longer work in this project.`;
  throw new SlipwayError('FORBIDDEN', `${problem} Apply it again as someone who may.`);
}

/** Does `work`, or else undoes it and says why it was refused. */
export async function whyUndone(change: Change, work: (attempt: Change) => Promise<void>): Promise<string | null> {
  const { db } = change;
  await db.$executeRaw`SAVEPOINT delegated`;
  // What is undone must not ring, or the deployment would be tried again at once and for ever.
  const effects: (() => void)[] = [];
  const refusal = await whyRefused(() =>
    work({
      db,
      ring: (...ring) => effects.push(() => change.ring(...ring)),
      announce: (event) => effects.push(() => change.announce(event)),
    }),
  );
  if (refusal) await db.$executeRaw`ROLLBACK TO SAVEPOINT delegated`;
  else for (const effect of effects) effect();
  return refusal;
}
