import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NOTHING, plus, RESOURCES } from './decide.ts';
import { AdmissionLine } from './line.ts';

const cpus = (count: number) => ({ millicores: count * 1000, memoryBytes: 1, gpus: 0 });

describe('the line of a group', () => {
  it('lets no small request pass a large one that waits for the same resource', () => {
    const line = new AdmissionLine('g', { group: { millicores: 4000 }, member: {} }, new Map([['a', cpus(2)]]));
    expect(line.next('a', cpus(4))).toMatchObject({ reason: 'QUOTA' });
    expect(line.next('b', cpus(1))).toMatchObject({ reason: 'QUEUED', message: expect.stringContaining('CPU') });
  });

  it('lets others pass a member who is over their own quota', () => {
    const line = new AdmissionLine('g', { group: {}, member: { millicores: 2000 } }, new Map([['a', cpus(2)]]));
    expect(line.next('a', cpus(1))).toMatchObject({ message: expect.stringContaining('the quota per member') });
    expect(line.next('b', cpus(1))).toBe('admit');
  });

  it('never admits past a quota, and admits the first request that could fit alone', async () => {
    const amount = fc.integer({ min: 0, max: 8 });
    const limit = fc.option(amount, { nil: undefined });
    const limits = fc.record({ millicores: limit, memoryBytes: limit, gpus: limit });
    const request = fc.record({ millicores: amount, memoryBytes: amount, gpus: amount });
    const requests = fc.array(fc.tuple(fc.constantFrom('a', 'b', 'c'), request));
    const within = (used, most) => RESOURCES.every((resource) => used[resource] <= (most[resource] ?? Infinity));

    const property = fc.property(limits, limits, requests, (group, member, all) => {
      const line = new AdmissionLine('g', { group, member }, new Map());
      const admitted = all.filter(([user, asked]) => line.next(user, asked) === 'admit');
      const total = (some) => some.map(([, asked]) => asked).reduce(plus, NOTHING);
      expect(within(total(admitted), group)).toBe(true);
      for (const own of Map.groupBy(admitted, ([user]) => user).values()) expect(within(total(own), member)).toBe(true);
      expect(admitted[0]).toBe(all.find(([, asked]) => within(asked, group) && within(asked, member)));
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
