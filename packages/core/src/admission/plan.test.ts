import * as fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { NOTHING, RESOURCES } from './amounts.ts';
import { MAX_PASSES } from './holds.ts';
import { planAdmissions } from './plan.ts';

/** Carries plans out as admission does, with no database. */
class Platform {
  running = [];
  waiting = [];
  admitted = [];
  #made = 0;

  constructor(groups, capacity = {}) {
    this.capacity = capacity;
    this.groups = Object.entries(groups).map(([id, { quota = {}, member = {}, borrow = {} }]) => ({
      id,
      name: id,
      quotas: { group: quota, member, borrow: { ...NOTHING, ...borrow } },
    }));
  }

  submit(groupId, resources, more = {}) {
    const amounts = typeof resources === 'number' ? { gpus: resources } : resources;
    const age = this.#made++;
    const usual = { id: `${groupId}${age}`, age, groupId, userId: 'u', isTask: true, priority: 0, passedBy: 0 };
    this.waiting.push({ ...usual, resources: { ...NOTHING, ...amounts }, ...more });
    return usual.id;
  }

  plan() {
    this.waiting.sort((a, b) => b.priority - a.priority || a.age - b.age);
    const plan = planAdmissions({
      groups: this.groups,
      capacity: this.capacity,
      holdings: this.running,
      waiting: this.waiting,
    });
    for (const held of this.running) {
      if (plan.promote.includes(held.id)) held.borrowed = false;
      if (plan.preempt.some(({ id }) => id === held.id)) held.leaving = true;
    }
    for (const request of this.waiting) request.passedBy += plan.passes.get(request.id) ?? 0;
    for (const { id, borrowed } of plan.admit) {
      const [request] = this.waiting.splice(
        this.waiting.findIndex((each) => each.id === id),
        1,
      );
      this.running.push({ ...request, borrowed, leaving: false });
      this.admitted.push(id);
      this.groups.sort((a, b) => Number(a.id === request.groupId) - Number(b.id === request.groupId));
    }
    return plan;
  }

  end(id) {
    const [held] = this.running.splice(
      this.running.findIndex((each) => each.id === id),
      1,
    );
    if (held.leaving) this.waiting.push({ ...held, passedBy: 0 });
  }

  used(resource, which = () => true) {
    return this.running.filter(which).reduce((sum, { resources }) => sum + resources[resource], 0);
  }
}

const idsOf = (entries) => entries.map(({ id }) => id);

describe('within a group', () => {
  it('lets small tasks pass a large one that is blocked, and then keeps the room for it', () => {
    const platform = new Platform({ a: { quota: { gpus: 4 } } });
    const first = platform.submit('a', 2);
    const large = platform.submit('a', 4);
    platform.plan();
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const small = platform.submit('a', 1);
      expect(idsOf(platform.plan().admit)).toEqual([small]);
      platform.end(small);
    }
    const late = platform.submit('a', 1);
    const other = platform.submit('a', { millicores: 1000 });
    const plan = platform.plan();
    expect(plan.wait.get(late)).toMatchObject({
      reason: 'QUEUED',
      message: expect.stringContaining('waiting for GPU'),
    });
    expect(idsOf(plan.admit)).toEqual([other]);
    platform.end(first);
    expect(idsOf(platform.plan().admit)).toEqual([large]);
  });

  it('lets no service pass, since it would keep the room', () => {
    const platform = new Platform({ a: { quota: { gpus: 4 } } });
    const [, , service] = [
      platform.submit('a', 2),
      platform.submit('a', 4),
      platform.submit('a', 1, { isTask: false }),
    ];
    expect(platform.plan().wait.get(service).reason).toBe('QUEUED');
  });

  it('lets others pass a member who is over their own quota, however often', () => {
    const platform = new Platform({ a: { member: { gpus: 2 } } });
    const [, blocked] = [platform.submit('a', 2), platform.submit('a', 1, { passedBy: MAX_PASSES })];
    const theirs = platform.submit('a', 1, { userId: 'other' });
    const plan = platform.plan();
    expect(plan.wait.get(blocked).message).toContain('the quota per member of group "a" is 2, with 2 in use');
    expect(idsOf(plan.admit)).toContain(theirs);
  });
});

describe('between groups', () => {
  it('takes turns at the capacity, whoever asked first and at whatever priority', () => {
    const platform = new Platform({ a: {}, b: {}, c: {} }, { gpus: 1 });
    for (const group of 'aaaabbc') platform.submit(group, 1, { priority: group === 'a' ? 1 : 0 });
    expect(platform.plan().wait.get('b4')).toMatchObject({ reason: 'CAPACITY' });
    while (platform.running.length > 0) {
      platform.end(platform.running[0].id);
      platform.plan();
    }
    expect(platform.admitted.map(([group]) => group).join('')).toBe('abcabaa');
  });

  it('gives the next turn to the group that holds least', () => {
    const platform = new Platform({ a: {}, b: {} }, { gpus: 8 });
    for (const gpus of [4, 4]) platform.submit('a', gpus);
    for (let count = 0; count < 8; count++) platform.submit('b', 1);
    platform.plan();
    expect(['a', 'b'].map((id) => platform.used('gpus', ({ groupId }) => groupId === id))).toEqual([4, 4]);
  });

  it('starts a large task of the group that holds more, although the small ones of another never stop coming', () => {
    const platform = new Platform({ a: {}, b: {} }, { gpus: 4 });
    platform.submit('a', 1);
    let small = platform.submit('b', 1);
    platform.plan();
    const large = platform.submit('a', 3);
    for (let round = 0; round <= MAX_PASSES; round++) {
      expect(platform.admitted).not.toContain(large);
      platform.end(small);
      small = platform.submit('b', 1);
      platform.plan();
    }
    expect(platform.admitted.at(-1)).toBe(large);
  });

  it('keeps to fair turns among tasks of one size, however many go by', () => {
    const platform = new Platform({ a: {}, b: {} }, { gpus: 4 });
    for (const group of 'aaa') platform.submit(group, 1);
    platform.plan();
    platform.submit('a', 1);
    for (let round = 0; round < 3 * MAX_PASSES; round++) {
      const small = platform.submit('b', 1);
      expect(idsOf(platform.plan().admit)).toEqual([small]);
      platform.end(small);
    }
  });

  it.each([true, false])(
    'takes quota back although an earlier task of the owner waits to borrow (task: %s)',
    (isTask) => {
      const terms = (borrow) => ({ quota: { gpus: 2 }, borrow: { gpus: borrow } });
      const platform = new Platform({ a: terms(2), b: terms(4), c: terms(0) });
      const [, , newest] = [2, 2, 2].map((gpus) => platform.submit('b', gpus));
      platform.plan();
      platform.submit('a', 3, { passedBy: MAX_PASSES });
      const small = platform.submit('a', 1, { isTask });
      expect(idsOf(platform.plan().preempt)).toEqual([newest]);
      platform.end(newest);
      expect(idsOf(platform.plan().admit)).toEqual([small]);
    },
  );

  function lending() {
    const platform = new Platform({ a: { quota: { gpus: 1 }, borrow: { gpus: 3 } }, b: { quota: { gpus: 4 } } });
    const ids = [0, -1, 0, 0, 0].map((priority) => {
      const id = platform.submit('a', 1, { priority });
      platform.plan();
      return id;
    });
    return { platform, ids };
  }

  it('lends idle quota up to the limit, and takes back no more than the owner needs', () => {
    const { platform, ids } = lending();
    expect(platform.running.map(({ borrowed }) => borrowed)).toEqual([false, true, true, true]);
    expect(platform.plan().wait.get(ids[4]).message).toContain('is 1 plus 3 to borrow, with 4 in use');
    const owners = platform.submit('b', 3);
    const plan = platform.plan();
    expect(plan.wait.get(owners).reason).toBe('RECLAIMING');
    expect(idsOf(plan.preempt).sort()).toEqual([ids[1], ids[3]]);
    expect(platform.plan().preempt).toEqual([]);
    platform.end(ids[1]);
    expect(platform.plan()).toMatchObject({ admit: [], preempt: [] });
    platform.end(ids[3]);
    expect(idsOf(platform.plan().admit)).toEqual([owners]);
  });

  it("ends a loan when the borrower's own quota comes free", () => {
    const { platform, ids } = lending();
    platform.end(ids[0]);
    expect(platform.plan().promote).toEqual([ids[1]]);
  });

  it('lends nothing to a service', () => {
    const platform = new Platform({ a: { quota: { gpus: 1 }, borrow: { gpus: 3 } }, b: { quota: { gpus: 4 } } });
    const service = platform.submit('a', 2, { isTask: false });
    expect(platform.plan().wait.get(service).reason).toBe('EXCEEDS_QUOTA');
  });

  it('preempts nothing that is over a quota only because that was lowered', () => {
    const platform = new Platform({ a: { quota: { gpus: 4 }, borrow: { gpus: 1 } }, b: { quota: { gpus: 2 } } });
    platform.submit('a', 4);
    platform.plan();
    platform.groups.find(({ id }) => id === 'a').quotas.group.gpus = 1;
    const theirs = platform.submit('b', 2);
    expect(platform.plan()).toMatchObject({ admit: [{ id: theirs }], preempt: [] });
  });
});

describe('whatever is submitted and whatever ends', () => {
  const amount = (max) => fc.integer({ min: 0, max });
  const each = (value) => fc.record({ millicores: value, memoryBytes: value, gpus: value });
  const limits = (max, freq) => each(fc.option(amount(max), { nil: undefined, freq }));
  const terms = fc.record({
    quota: limits(8, 6),
    member: fc.oneof(fc.constant({}), limits(8, 2)),
    borrow: each(amount(6)),
  });
  const platforms = fc.tuple(fc.record({ a: terms, b: terms, c: terms }), fc.oneof(fc.constant({}), limits(16, 2)));
  const submission = fc.record({
    group: fc.constantFrom('a', 'b', 'c'),
    resources: each(fc.oneof(amount(1), amount(4))),
    userId: fc.constantFrom('u', 'v'),
    isTask: fc.constantFrom(true, true, true, false),
    priority: fc.integer({ min: -1, max: 1 }),
  });
  const steps = fc.array(fc.oneof({ arbitrary: submission, weight: 3 }, { arbitrary: fc.nat(), weight: 1 }), {
    minLength: 30,
    maxLength: 60,
  });

  function check(platform, before, plan) {
    for (const resource of RESOURCES) {
      const limited = platform.groups.filter(({ quotas }) => quotas.group[resource] !== undefined);
      const usedBy = (id, which = () => true) => platform.used(resource, (held) => held.groupId === id && which(held));
      for (const { id, quotas } of limited) {
        expect(usedBy(id)).toBeLessThanOrEqual(quotas.group[resource] + quotas.borrow[resource]);
        expect(usedBy(id, ({ borrowed }) => !borrowed)).toBeLessThanOrEqual(quotas.group[resource]);
      }
      for (const { id, quotas } of platform.groups) {
        const most = Math.max(...['u', 'v'].map((user) => usedBy(id, ({ userId }) => userId === user)));
        expect(most).toBeLessThanOrEqual(quotas.member[resource] ?? Infinity);
      }
      const total = (amountOf) => limited.reduce((sum, group) => sum + amountOf(group), 0);
      expect(total(({ id }) => usedBy(id))).toBeLessThanOrEqual(total(({ quotas }) => quotas.group[resource]));
      expect(platform.used(resource)).toBeLessThanOrEqual(platform.capacity[resource] ?? Infinity);
    }
    expect(platform.running.filter(({ borrowed, isTask }) => borrowed && !isTask)).toEqual([]);
    for (const { id, forGroup } of plan.preempt) {
      expect(before.find((held) => held.id === id)).toMatchObject({
        borrowed: true,
        groupId: expect.not.stringMatching(forGroup),
      });
    }
    expect([...plan.wait.keys()].sort()).toEqual(idsOf(platform.waiting).sort());
  }

  it('exceeds no quota, limit or capacity, preempts only borrowers, and in the end runs all that can run', async () => {
    const seen = { borrowed: 0, preempted: 0 };
    const property = fc.property(platforms, steps, ([groups, capacity], all) => {
      const platform = new Platform(groups, capacity);
      const step = () => {
        const before = platform.running.map((held) => ({ ...held }));
        const plan = platform.plan();
        check(platform, before, plan);
        seen.borrowed += plan.admit.filter(({ borrowed }) => borrowed).length;
        seen.preempted += plan.preempt.length;
        return plan;
      };
      for (const next of all) {
        if (typeof next === 'object') platform.submit(next.group, next.resources, next);
        else if (platform.running.length > 0) platform.end(platform.running[next % platform.running.length].id);
        step();
      }
      for (; platform.running.length > 0; step()) platform.end(platform.running[0].id);
      expect([...step().wait.values()].filter(({ reason }) => reason !== 'EXCEEDS_QUOTA')).toEqual([]);
    });
    await fc.assert(property, { seed: 4, numRuns: 150 });
    expect(seen.borrowed).toBeGreaterThan(100);
    expect(seen.preempted).toBeGreaterThan(20);
  }, 60_000);

  it('starts a large task although small ones never stop coming', async () => {
    const setting = fc.record({
      quota: fc.integer({ min: 2, max: 6 }),
      borrow: amount(3),
      capacity: fc.option(fc.integer({ min: 9, max: 12 }), { nil: undefined }),
      ends: fc.array(fc.nat(), { minLength: 200, maxLength: 200 }),
    });
    const property = fc.property(setting, ({ quota, borrow, capacity, ends }) => {
      const groups = { a: { quota: { gpus: quota }, borrow: { gpus: borrow } }, idle: { quota: { gpus: 3 } }, b: {} };
      const platform = new Platform(groups, { gpus: capacity });
      const flood = () => {
        // Borrowing is for idle quota, and a full platform has none.
        for (const group of capacity && borrow === 0 ? 'ab' : 'a') platform.submit(group, 1);
        platform.plan();
      };
      for (let count = 0; count < 6; count++) flood();
      const large = platform.submit('a', quota + borrow);
      for (const end of ends) {
        if (platform.admitted.includes(large)) break;
        platform.end(platform.running[end % platform.running.length].id);
        flood();
      }
      expect(platform.admitted).toContain(large);
    });
    await fc.assert(property, { seed: 4, numRuns: 100 });
  }, 60_000);
});
