/** What a step's image counts as in its cache key. */
import type { Workload } from '@slipway/db';
import { type ImageSpec, OWN_IMAGE_PREFIX, type PythonEnvironment, quote } from '@slipway/specs';
import { environmentOf } from '../../workloads/resolve.ts';
import { specOf } from '../../workloads/workload.ts';
import { digestOf, INSTALLED, storedFingerprint } from '../fingerprint.ts';
import type { RunPass, Turn } from '../pass.ts';
import type { Prepared } from './kind.ts';

const UNKNOWN = 'unknown';

/** A tag, or a requirement without a version, can come to mean other code while its text stays the same. */
function whyUnpinned({ address, gpuAddress, requirements }: ImageSpec): string | undefined {
  const tag = [address, gpuAddress].find(
    (text) => text && !text.startsWith(OWN_IMAGE_PREFIX) && !text.includes('@sha256:'),
  );
  if (tag) return `the image ${tag} is not pinned by its digest`;
  const loose = requirements.find((line) => !/^[^;]*(==[^*;]+(;|$)|@)/.test(line));
  return loose && `the image's requirement ${quote(loose)} is not pinned with ==`;
}

async function installedIn({ means }: RunPass, environment: PythonEnvironment | null): Promise<string[] | null> {
  return (environment && (await means.compute?.installedPackages?.(environment))) ?? null;
}

/** One that is not pinned goes by what the compute has installed for it, and is not served if that cannot be told. */
export async function identifyImage(pass: RunPass, image: ImageSpec): Promise<Omit<Prepared, 'start'>> {
  const parts = { image: [image.address, image.gpuAddress, image.python, image.requirements] };
  const unpinned = whyUnpinned(image);
  if (!unpinned) return { parts };
  const installed = await installedIn(pass, environmentOf(image));
  return { parts: { ...parts, [INSTALLED]: installed ?? UNKNOWN }, uncacheable: installed ? undefined : unpinned };
}

/** The first step to use an environment builds it, so only afterwards is it known what that step ran on. */
export async function withInstalled(pass: RunPass, turn: Turn, workload: Workload): Promise<Turn> {
  const before = storedFingerprint(turn.step);
  const installed = before[INSTALLED] === digestOf(UNKNOWN) && (await installedIn(pass, specOf(workload).environment));
  if (!installed) return turn;
  const fingerprint = { ...before, [INSTALLED]: digestOf(installed) };
  await pass.updateStep(turn.step, { fingerprint });
  return { ...turn, step: { ...turn.step, fingerprint } };
}
