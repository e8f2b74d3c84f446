import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { deleteRun } from '../src/runs/control.ts';
import { previewRun } from '../src/runs/start.ts';
import { UNCERTAIN } from '../src/runs/steps.ts';
import { expr, fail, openRuns, outcomes } from './support/runs.ts';

const world = await openRuns();
const run = 'true';
const chain = { a: { run }, b: { run, inputs: { x: 'a.out' } }, c: { run, inputs: { x: 'b.out' } } };
const failing =
  (...names: string[]) =>
  (step: string) =>
    names.includes(step) ? fail() : { out: 1 };

it('reruns all that the fixed code reaches, but with --from keeps what lies before', async () => {
  const team = await world.team();
  const withCode = async (text: string, steps = chain) => ({
    spec: { source: '.', steps },
    sourceTreeId: await team.source({ 'main.py': text }),
  });
  const { id: resume } = await team.run(await withCode('broken'), failing('c'));
  const again = async (request: object) => (await team.run({ resume, ...request }, failing())).executed;
  expect(await again({})).toEqual(['c']);
  expect(await again(await withCode('fixed'))).toEqual(['a', 'b', 'c']);
  expect(await again({ ...(await withCode('fixed')), from: ['b'] })).toEqual(['b', 'c']);
  expect(
    await again({ ...(await withCode('fixed', { ...chain, a: { run, env: { NEW: '1' } } })), from: ['c'] }),
  ).toEqual(['a', 'b', 'c']);
  const kept = await team.run({ resume, ...(await withCode('fixed')), from: ['c'] }, failing());
  expect(await again({ resume: kept.id })).toEqual(['a', 'b', 'c']);
});

it('keeps the parameters and the time of its parent, and reruns what a new parameter reaches', async () => {
  const team = await world.team();
  const spec = {
    params: { rate: { type: 'number' } },
    steps: { ...chain, b: { ...chain.b, env: { RATE: expr('params.rate') } } },
  };
  const first = await team.run({ spec, params: { rate: 1 }, time: '2026-01-01' }, failing());
  expect(await team.run({ resume: first.id })).toMatchObject({
    executed: [],
    parentId: first.id,
    logicalTime: first.logicalTime,
  });
  expect((await team.run({ resume: first.id, params: { rate: 2 } }, failing())).executed).toEqual(['b', 'c']);
});

it('resumes a fan-out at its unfinished items, and reruns them all when it is forced', async () => {
  const team = await world.team();
  const steps = {
    each: { run, forEach: [1, 2, 3, 4], parallelism: 2 },
    sum: { run, env: { ALL: expr('steps.each.outputs.out') } },
  };
  const first = await team.run({ spec: { steps } }, failing('each[1]', 'each[3]'));
  expect(first.message).toContain('2 of 4 items failed. Item 1: It broke.');
  const second = await team.run({ resume: first.id }, (_, { env }) => ({ out: env.ALL ?? 2 }));
  expect([second.executed, second.steps.sum.outputs[0].json]).toEqual([['each[1]', 'each[3]', 'sum'], '[1,2,1,2]']);
  expect(outcomes(await team.run({ resume: second.id }))).toMatchObject({ each: 'RESUMED', sum: 'RESUMED' });
  expect((await team.run({ resume: second.id, force: ['each'] }, failing())).executed).toHaveLength(5);
});

it('pins a step to the run of choice, but never activates a branch that was not taken', async () => {
  const team = await world.team();
  const spec = {
    params: { go: { type: 'boolean', default: true } },
    steps: { ...chain, b: { ...chain.b, when: 'params.go' } },
  };
  const [older] = [await team.run({ spec }, () => ({ out: 1 })), await team.run({ spec }, () => ({ out: 2 }))];
  const pinned = async (run?: string, params = {}) =>
    team.run({ spec, params, pin: [{ step: 'b', run }] }, () => ({ out: 3 }));
  expect(await pinned()).toMatchObject({
    executed: ['a', 'c'],
    steps: { b: { origin: 'PINNED', outputs: [{ json: '2' }] } },
  });
  expect((await pinned(older.id)).steps.b.outputs).toMatchObject([{ json: '1' }]);
  const untaken = await pinned(older.id, { go: 'false' });
  expect(outcomes(untaken)).toEqual({ a: 'EXECUTED', b: 'SKIPPED CONDITION', c: 'SKIPPED UPSTREAM_SKIPPED' });
  await expect(pinned(untaken.id)).rejects.toThrow('"b" has no results in the run');
  await expect(team.start({ spec, skip: ['b'], force: ['b'] })).rejects.toThrow(
    'only one of forced, skipped and pinned',
  );
});

it('checks again behind a pin of other results, and resumes past a fan-out that was pinned', async () => {
  const team = await world.team();
  const spec = { steps: { each: { run, forEach: [1, 2] }, check: { run, needs: ['each'] } } };
  const [older, newer] = [await team.run({ spec }, () => ({ out: 1 })), await team.run({ spec }, () => ({ out: 2 }))];
  const pinnedTo = ({ id }) => team.run({ resume: newer.id, pin: [{ step: 'each', run: id }] });
  expect((await pinnedTo(newer)).executed).toEqual([]);
  const pinned = await pinnedTo(older);
  expect(pinned.executed).toEqual(['check']);
  expect(await team.run({ resume: pinned.id })).toMatchObject({
    executed: [],
    steps: { each: { outputs: [{ json: '[1,1]' }] } },
  });
});

it('keeps its parent from being deleted while it runs', async () => {
  const team = await world.team();
  const { id: resume } = await team.run({ spec: { steps: chain } }, failing('c'));
  const { id } = await team.run({ resume }, () => 'hang');
  await expect(world.change((change) => deleteRun(change, resume))).rejects.toThrow(`used by: run ${id}`);
});

it('says beforehand what depends on results that are not there yet', async () => {
  const { project } = await world.team();
  const steps = {
    ...chain,
    b: { ...chain.b, when: 'steps.a.outputs.out > 0' },
    d: { run, cache: true, inputs: { x: 'a.out' } },
  };
  const previewed = await previewRun(world.core, world.actor, { project, pipeline: 'flow', spec: { steps } });
  expect(Object.fromEntries(previewed.map(({ name, reason }) => [name, reason]))).toEqual({
    a: null,
    b: UNCERTAIN,
    c: UNCERTAIN,
    d: UNCERTAIN,
  });
  expect(await world.db.run.count({ where: { project: { name: project } } })).toBe(0);
});

/** What each step becomes, from the manual's rules alone. `before` is this function's result for the parent run. */
function model(nodes, { edits, fails, options }, before) {
  const now = [];
  for (const [index, { links, never }] of nodes.entries()) {
    const parents = links.map(({ to, takesData }) => ({ ...now[to], takesData }));
    const behind = parents.some(({ fresh }) => fresh);
    const depends = JSON.stringify([edits[index], parents.map(({ takesData, value }) => takesData && value)]);
    const earlier = before?.[index];
    let step = {
      outcome: fails[index] ? 'FAILED EXIT_CODE' : 'EXECUTED',
      fresh: true,
      depends,
      value: fails[index] ? undefined : depends,
    };
    if (parents.some(({ outcome }) => outcome.includes('FAILED'))) step = { outcome: 'SKIPPED UPSTREAM_FAILED' };
    else if (
      parents.some(
        ({ outcome, takesData }) => outcome.startsWith('SKIPPED') && (takesData || !outcome.endsWith('REQUESTED')),
      )
    )
      step = { outcome: 'SKIPPED UPSTREAM_SKIPPED' };
    else if (options[index] === 'skip') step = { outcome: 'SKIPPED REQUESTED', fresh: behind };
    else if (options[index] === 'pin') step = { ...earlier, outcome: 'PINNED', fresh: false };
    else if (earlier?.value && earlier.depends === depends && !behind && !never && options[index] !== 'force')
      step = { ...earlier, outcome: 'RESUMED', fresh: false };
    now.push(step);
  }
  return now;
}

it('does what a simple model does, on random graphs, through chains of resumes, and previews that', {
  timeout: 180_000,
}, async () => {
  const SIZE = 6;
  const each = (value) => fc.array(value, { minLength: SIZE, maxLength: SIZE });
  const rarely = (value, otherwise, weight: number) =>
    fc.oneof({ arbitrary: fc.constant(otherwise), weight }, { arbitrary: value, weight: 1 });
  const graph = each(
    fc.record({
      links: each(fc.constantFrom(null, null, null, true, false)),
      never: rarely(fc.constant(true), false, 9),
    }),
  );
  const round = fc.record({
    edits: each(rarely(fc.constant(1), 0, 9)),
    fails: each(rarely(fc.constant(true), false, 9)),
    options: each(rarely(fc.constantFrom('skip', 'pin', 'force'), null, 4)),
  });
  const team = await world.team();
  const seen = new Set();
  const property = fc.asyncProperty(graph, fc.tuple(round, round, round), async (drawn, rounds) => {
    const nodes = drawn.map(({ links, never }, index) => ({
      never,
      links: links.slice(0, index).flatMap((takesData, to) => (takesData === null ? [] : { to, takesData })),
    }));
    let [before, resume] = [undefined, undefined];
    for (const { edits, fails, options: wanted } of rounds) {
      const options = wanted.map((option, index) => (option === 'pin' && !before?.[index].value ? null : option));
      const named = (option: string) => options.flatMap((chosen, index) => (chosen === option ? `s${index}` : []));
      const steps = nodes.map(({ links, never }, index) => [
        `s${index}`,
        {
          run,
          cache: never && 'never',
          env: { EDIT: edits[index] },
          needs: links.map(({ to }) => `s${to}`),
          inputs: Object.fromEntries(
            links.filter(({ takesData }) => takesData).map(({ to }) => [`s${to}`, `s${to}.out`]),
          ),
        },
      ]);
      const request = {
        spec: { steps: Object.fromEntries(steps) },
        resume,
        skip: named('skip'),
        force: named('force'),
        pin: named('pin').map((step) => ({ step })),
      };
      const byName = (all) => Object.fromEntries(all.map(({ outcome }, index) => [`s${index}`, outcome]));
      const previewed = await previewRun(world.core, world.actor, {
        project: team.project,
        pipeline: 'flow',
        ...request,
      });
      expect(outcomes({ steps: Object.fromEntries(previewed.map((step) => [step.name, step])) })).toEqual(
        byName(model(nodes, { edits, fails: [], options }, before)),
      );

      const ended = await team.run(request, (step, { env, inputs }) =>
        fails[step.slice(1)] ? fail() : { out: [env.EDIT, inputs.map(({ path, digest }) => path + digest).sort()] },
      );
      before = model(nodes, { edits, fails, options }, before);
      expect(outcomes(ended)).toEqual(byName(before));
      expect(ended.executed).toEqual(
        before.flatMap(({ outcome }, index) => (/^(EXECUTED|FAILED)/.test(outcome) ? `s${index}` : [])),
      );
      for (const { outcome } of before) seen.add(outcome);
      resume = ended.id;
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 20, endOnFailure: true });
  expect(seen.size).toBe(7);
});
