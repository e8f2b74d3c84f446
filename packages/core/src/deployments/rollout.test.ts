import { operationSchema, strategies } from '@slipway/specs';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { planRollout } from './rollout.ts';

const standing = (number: number, replicas: number, ready: number) =>
  ({
    number,
    state: ready ? 'RUNNING' : 'STARTING',
    reason: null,
    message: null,
    replicas,
    ready,
    shortage: null,
  }) as const;

const calm = { stopped: false, promoted: true, leftovers: [], isCalled: false };

const rollouts = fc.record({
  strategy: fc.constantFrom(...strategies),
  scale: fc.integer({ min: 1, max: 40 }),
  paces: fc.array(fc.integer({ min: 1, max: 10 }), { minLength: 1 }),
});

/** Every plan on the way, as the new replicas become ready so many at a time. */
function* play({ strategy, scale, paces }) {
  const operation = operationSchema.parse({ strategy, replicas: { min: scale } });
  let [serving, wanted] = [standing(1, scale, scale), standing(2, 0, 0)];
  for (let turn = 0; turn <= 2 * scale; turn++) {
    const plan = planRollout({ ...calm, operation, wanted, serving }, scale, 0);
    const [old, fresh] = [1, 2].map((number) => plan.shares.get(number) ?? { replicas: 0, weight: null });
    yield { old, fresh, wanted, servingRevision: plan.servingRevision };
    if (plan.servingRevision === 2) return;
    serving = standing(1, old.replicas, old.replicas);
    wanted = standing(2, fresh.replicas, Math.min(fresh.replicas, wanted.ready + paces[turn % paces.length]));
  }
}

const always = (check) =>
  fc.assert(
    fc.property(rollouts, (rollout) => check([...play(rollout)], rollout)),
    { seed: 8 },
  );

it('ends with the new revision alone, at full scale', () => {
  always((plans, { scale }) => {
    expect(plans.at(-1)).toMatchObject({ servingRevision: 2, old: { replicas: 0 }, fresh: { replicas: scale } });
  });
});

it('never has fewer ready replicas than its scale, unless it recreates', () => {
  always((plans, { scale, strategy }) => {
    fc.pre(strategy !== 'recreate');
    for (const { old, wanted } of plans) expect(old.replicas + wanted.ready).toBeGreaterThanOrEqual(scale);
  });
});

it('asks for no more on top than its strategy says', () => {
  always((plans, { scale, strategy }) => {
    const extra = { recreate: 0, blueGreen: scale }[strategy] ?? Math.ceil(scale / 4);
    for (const { old, fresh } of plans) expect(old.replicas + fresh.replicas).toBeLessThanOrEqual(scale + extra);
  });
});

it('routes nothing to a revision that has no ready replica', () => {
  always((plans) => {
    for (const { fresh, wanted } of plans) expect(fresh.weight === null).toBe(wanted.ready === 0);
  });
});
