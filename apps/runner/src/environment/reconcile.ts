/** Grants as many of a model's wishes as can go together with what its server needs. */
import { spell } from './requirement.ts';
import type { Wish } from './wishes.ts';

export type Resolve = (requirements: string[]) => Promise<{ pins: string[] } | { conflict: string }>;

export interface Refused {
  wish: Wish;
  reason: string;
}

export interface Resolution {
  pins: string[];
  refused: Refused[];
}

/** Earlier wishes win. A package whose version cannot be had is installed in another, if there is one. */
export async function reconcile(needs: string[], wishes: Wish[], resolve: Resolve): Promise<Resolution> {
  const granted = [...needs];
  const refused: Refused[] = [];
  let pins: string[] | undefined;

  async function whyNot(some: Wish[]): Promise<string | null> {
    const answer = await resolve([...granted, ...some.map(spell)]);
    if ('conflict' in answer) return answer.conflict;
    granted.push(...some.map(spell));
    pins = answer.pins;
    return null;
  }

  async function grant(some: Wish[]): Promise<void> {
    const [wish] = some;
    const reason = wish && (await whyNot(some));
    if (!wish || !reason) return;
    if (some.length === 1) return void refused.push({ wish, reason });
    await grant(some.slice(0, some.length >> 1));
    await grant(some.slice(some.length >> 1));
  }

  await grant(wishes);
  for (const { wish } of refused) if (wish.versions) await whyNot([{ ...wish, versions: '' }]);
  const problem = pins ? null : await whyNot([]);
  if (!pins) throw new Error(`The runtime's own packages cannot be installed. ${problem}`);
  return { pins, refused };
}
