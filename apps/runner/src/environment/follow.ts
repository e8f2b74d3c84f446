/** The Python environment of a model server, which follows its model's requirements. */
import { type EnvironmentOptions, ensureEnvironment, type ReadyEnvironment } from '@slipway/compute/python';
import type { FollowedRequirements, PythonEnvironment, RunnerPlan } from '@slipway/specs';
import { messageOf } from '@slipway/specs/errors';
import type { Gateway } from '../gateway.ts';
import { type Cache, restoreCache, saveCache } from './archive.ts';
import { chooseEnvironment, isMetBy, type Situation } from './choose.ts';
import { inspectPython } from './inspect.ts';
import { describeMismatch, type Reasons, reportOn } from './report.ts';
import { parseRequirement } from './requirement.ts';
import { readWishes, type Wishes } from './wishes.ts';

export interface Place {
  modelFolder: string;
  /** Null in an image that is used as it is. */
  options: EnvironmentOptions | null;
  isOnHost: boolean;
  gateway: Gateway;
  log: (line: string) => void;
  signal: AbortSignal;
}

interface Outcome {
  /** Null for the image's own. */
  ready: ReadyEnvironment | null;
  reasons: Reasons;
}

const IMAGES_PYTHON = 'python3';
const AS_IT_IS = "The runtime's image is used as it is.";

function forRuntime(wishes: Wishes, { ignores, substitutes }: FollowedRequirements): Wishes {
  const others = new Map(process.platform === 'linux' && process.arch === 'x64' ? Object.entries(substitutes) : []);
  const packages = wishes.packages.filter(({ name }) => !ignores.includes(name));
  return { ...wishes, packages: packages.map((wish) => ({ ...wish, name: others.get(wish.name) ?? wish.name })) };
}

async function inImage({ given }: FollowedRequirements): Promise<Outcome> {
  const versions = (await inspectPython(IMAGES_PYTHON))?.versions ?? new Map();
  const unmet = given?.filter((line) => !isMetBy(versions, parseRequirement(line))) ?? [];
  if (unmet.length > 0) throw new Error(`${AS_IT_IS} It does not have ${unmet.join(', ')}.`);
  return { ready: null, reasons: { refused: [], otherwise: AS_IT_IS } };
}

async function build(situation: Situation, isOnHost: boolean): Promise<Outcome> {
  const { lock, follows, options } = situation;
  const { environment, ...choice } = await chooseEnvironment(situation);
  const isInImage = !isOnHost && follows.preinstalled && environment === lock;
  const otherwise = follows.given ? "The deployment's requirements replace the model's." : 'It was not installed.';
  return { ready: isInImage ? null : await ensureEnvironment(environment, options), reasons: { ...choice, otherwise } };
}

/** The archive only saves time, so nothing fails for its sake. */
async function inPod(plan: RunnerPlan, situation: Situation, { gateway, log, signal }: Place): Promise<Outcome> {
  const cache: Cache = { folder: situation.options.cacheFolder, gateway, signal };
  const name = `${process.arch}-${(await inspectPython(IMAGES_PYTHON))?.python ?? 'none'}`;
  const archive = plan.environmentArchives?.find(({ path }) => path === name);
  if (archive) {
    await restoreCache(archive, cache).then(
      () => log('Restored the Python environment that an earlier replica built.'),
      (error: unknown) => log(`The saved Python environment could not be restored: ${messageOf(error)}`),
    );
  }
  // A cluster may have no way to where uv gets interpreters from.
  const options = { ...situation.options, env: { UV_PYTHON_DOWNLOADS: 'never', ...situation.options.env } };
  const outcome = await build({ ...situation, options }, false);
  if (outcome.ready && !archive) {
    await saveCache(name, cache).catch((error: unknown) =>
      log(`The Python environment could not be saved for later replicas: ${messageOf(error)}`),
    );
  }
  return outcome;
}

/** Called once the model's files are staged. Null if the image has all that is needed. */
export async function followModel(
  plan: RunnerPlan,
  lock: PythonEnvironment,
  follows: FollowedRequirements,
  place: Place,
): Promise<ReadyEnvironment | null> {
  const { options, gateway, log, signal } = place;
  const paths = plan.model.map(({ path }) => path);
  const wishes = forRuntime(await readWishes(place.modelFolder, paths), follows);
  const situation = options && { lock, follows, wishes, options, workload: plan.env.SLIPWAY_WORKLOAD ?? '' };
  const { ready, reasons } = await (situation
    ? place.isOnHost
      ? build(situation, true)
      : inPod(plan, situation, place)
    : inImage(follows));
  const installed = await inspectPython(ready?.python ?? IMAGES_PYTHON);
  if (installed) {
    const report = reportOn(wishes, installed, reasons);
    for (const mismatch of report.mismatches) log(describeMismatch(mismatch));
    await gateway.reportEnvironment(report, signal);
  }
  return ready;
}
