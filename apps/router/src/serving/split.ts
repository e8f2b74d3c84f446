import { hash } from 'node:crypto';
import type { TargetRoute } from '@slipway/specs';

/** A number from 0 up to 1 that every router derives alike from the text. */
export function fractionOf(text: string): number {
  return hash('sha256', text, 'buffer').readUIntBE(0, 6) / 2 ** 48;
}

/** The newest target takes the lowest draws, so a draw that has reached it stays there as its weight grows. */
export function pickByWeight(targets: readonly TargetRoute[], draw: number): TargetRoute | undefined {
  let rest = draw * targets.reduce((sum, { weight }) => sum + weight, 0);
  let picked: TargetRoute | undefined;
  for (let index = targets.length - 1; index >= 0 && rest >= 0; index--) {
    const target = targets[index] as TargetRoute;
    if (target.weight > 0) picked = target;
    rest -= target.weight;
  }
  return picked;
}

/** Rendezvous hashing: each key has an order of its own, which a replica that comes or goes does not upset. */
export function byAffinity(key: string, origins: readonly string[]): string[] {
  return origins
    .map((origin) => ({ origin, score: fractionOf(`${key} ${origin}`) }))
    .sort((left, right) => right.score - left.score)
    .map(({ origin }) => origin);
}
