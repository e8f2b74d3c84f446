/** What a step's image counts as for the cache. */
import type { Workload } from '@slipway/db';
import { type ImageSpec, OWN_IMAGE_PREFIX, quote } from '@slipway/specs';
import { environmentOf } from '../../workloads/resolve.ts';
import { specOf } from '../../workloads/workload.ts';
import { digestOf, INSTALLED, storedFingerprint } from '../fingerprint.ts';
import type { RunPass, Turn } from '../pass.ts';
import type { Prepared } from './kind.ts';

/** To a version, a commit or a file's hash. */
const PINNED = /^[^;]*(==[^*;]+(;|$)|@[0-9a-f]{40}\b|#sha256=)/;

/** A tag, or a requirement without a version, can come to mean other code while its text stays the same. */
function whyUnpinned(addresses: string[], requirements: string[]): string | undefined {
  const tag = addresses.find((text) => !text.startsWith(OWN_IMAGE_PREFIX) && !text.includes('@sha256:'));
  if (tag) return `the image ${tag} is not pinned by its digest`;
  const loose = requirements.find((line) => !PINNED.test(line));
  return loose && `the image's requirement ${quote(loose)} is not pinned with ==`;
}

/** What the compute has installed for it, where that can be told. Where not, it must be pinned to be served. */
export async function identifyImage({ means }: RunPass, image: ImageSpec): Promise<Omit<Prepared, 'start'>> {
  const { address, gpuAddress, python, requirements } = image;
  const addresses = [address, gpuAddress].flatMap((text) => text ?? []);
  const installed = await means.compute?.findInstalled(addresses, environmentOf(image));
  return {
    parts: { image: [address, gpuAddress, python, requirements], [INSTALLED]: installed ?? undefined },
    uncacheable: installed ? undefined : whyUnpinned(addresses, requirements),
  };
}

/** The first step to use an environment builds it, so only afterwards is it known what that step ran on. */
export async function withInstalled(pass: RunPass, turn: Turn, workload: Workload): Promise<Turn> {
  const before = storedFingerprint(turn.step);
  const installed = !before[INSTALLED] && (await pass.means.compute?.findInstalled([], specOf(workload).environment));
  if (!installed) return turn;
  const fingerprint = { ...before, [INSTALLED]: digestOf(installed) };
  await pass.updateStep(turn.step, { fingerprint });
  return { ...turn, step: { ...turn.step, fingerprint } };
}
