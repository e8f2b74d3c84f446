/** A digest for each thing that a step's results depend on, so that two can tell what differs. */
import { hash } from 'node:crypto';
import type { Step } from '@slipway/db';
import type { StepSpec } from '@slipway/specs/pipelines';
import type { Input } from './run.ts';

export type Fingerprint = Record<string, string>;

/** Counts for a resume, but not for the cache: more retries or memory give the same result. */
const SPEC = 'spec';
export const CODE = 'code';
/** Not always known, so not in the key. It can spoil a hit, but not a resume, which is about what its user changed. */
export const INSTALLED = 'installed packages';

function canonical(_: string, value: unknown): unknown {
  const isMapping = typeof value === 'object' && value !== null && !Array.isArray(value);
  return isMapping
    ? Object.fromEntries(Object.entries(value).sort(([left], [right]) => (left < right ? -1 : 1)))
    : value;
}

export const digestOf = (value: unknown): string =>
  hash('sha256', JSON.stringify(value ?? null, canonical)).slice(0, 32);

export function fingerprintOf(spec: StepSpec, parts: Record<string, unknown>): Fingerprint {
  const { description: _words, codeDigest: _code, forEach: _list, parallelism: _pace, ...counted } = spec;
  const given = Object.entries({ ...parts, [SPEC]: counted }).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, digestOf(value)]));
}

export function inputParts(inputs: Map<string, Input>): Record<string, unknown> {
  return Object.fromEntries(
    [...inputs].map(([name, { digest, isFolder, modelVersionId }]) => [
      `input ${name}`,
      [digest, isFolder, modelVersionId],
    ]),
  );
}

export const storedFingerprint = ({ fingerprint }: Pick<Step, 'fingerprint'>): Fingerprint =>
  (fingerprint ?? {}) as Fingerprint;

export function differences(now: Fingerprint, before: Fingerprint): string[] {
  return Object.keys({ ...now, ...before })
    .filter((name) => now[name] !== before[name])
    .sort();
}

export function forCache({ [SPEC]: _spec, [INSTALLED]: _installed, ...parts }: Fingerprint): Fingerprint {
  return parts;
}
