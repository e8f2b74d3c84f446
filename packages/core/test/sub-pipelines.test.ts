import { expect, it } from 'vitest';
import { deletePipeline } from '../src/pipelines/pipelines.ts';
import { cancelRun, deleteRun } from '../src/runs/control.ts';
import { previewRun } from '../src/runs/start.ts';
import { expr, fail, openRuns, outcomes } from './support/runs.ts';
import { manifest } from './support/world.ts';

const world = await openRuns();
const { db } = world;
const run = 'true';
const child = {
  params: { data: { type: 'uri' }, depth: { type: 'integer' } },
  steps: {
    first: { run, inputs: { data: expr('params.data') } },
    second: { run, needs: ['first'], env: { DEPTH: expr('params.depth') } },
  },
  outputs: { score: 'second.out' },
};
const steps = {
  prepare: { run },
  call: {
    pipeline: 'child',
    inputs: { data: 'prepare.out' },
    params: { depth: expr('steps.prepare.outputs.out + 1') },
  },
  report: { run, env: { SCORE: expr('steps.call.outputs.score') } },
};

it('takes and gives outputs, resumes within itself, and goes with its caller', async () => {
  const team = await world.team();
  await world.apply(team.project, manifest('Pipeline', 'child', child), manifest('Pipeline', 'flow', { steps }));
  const first = await team.run({}, (step) => (step === 'second' ? fail() : { out: 1 }));
  expect(first.message).toMatch(/"call" failed. run-\w+: The step "second" failed/);
  const second = await team.run({ resume: first.id }, (_, { env }) => ({ out: Number(env.DEPTH ?? env.SCORE) * 10 }));
  expect([second.executed, second.steps.report.outputs[0].json]).toEqual([['report', 'second'], '200']);
  await expect(world.change((change) => deletePipeline(change, team.project, 'child'))).rejects.toThrow(
    'used by: pipeline flow',
  );
  await world.change((change) => deleteRun(change, first.id));
  expect(await db.run.count({ where: { projectId: team.projectId } })).toBe(2);
});

it('is cancelled with its caller, and cannot call itself for ever', async () => {
  const team = await world.team();
  await world.apply(
    team.project,
    manifest('Pipeline', 'child', child),
    manifest('Pipeline', 'loop', { steps: { again: { pipeline: 'loop' } } }),
  );
  const { id } = await team.run({ spec: { steps } }, (step) => (step === 'first' ? 'hang' : { out: 1 }));
  await world.change((change) => cancelRun(change, id));
  await team.drive(id);
  expect((await db.run.findMany({ where: { projectId: team.projectId } })).map(({ state }) => state)).toEqual([
    'CANCELLED',
    'CANCELLED',
  ]);
  expect((await team.run({ pipeline: 'loop' })).message).toContain('Does one call itself?');
});

it('is looked into by a resume and by its preview, however deep a change lies', async () => {
  const team = await world.team();
  const inner = (VERSION: string) => manifest('Pipeline', 'inner', { steps: { deep: { run, env: { VERSION } } } });
  await world.apply(
    team.project,
    inner('1'),
    manifest('Pipeline', 'middle', { steps: { a: { run }, b: { pipeline: 'inner' } } }),
  );
  const { id: resume } = await team.run({
    spec: { steps: { call: { pipeline: 'middle' }, last: { run, needs: ['call'] } } },
  });
  async function resumed() {
    const previewed = await previewRun(world.core, world.actor, { project: team.project, resume });
    const ended = await team.run({ resume });
    expect(previewed.map(({ origin }) => origin)).toEqual([ended.steps.call.origin, ended.steps.last.origin]);
    return [outcomes(ended), ended.executed];
  }
  expect(await resumed()).toEqual([{ call: 'RESUMED', last: 'RESUMED' }, []]);
  await world.apply(team.project, inner('2'));
  expect(await resumed()).toEqual([{ call: 'EXECUTED', last: 'EXECUTED' }, ['deep', 'last']]);
});

it('is held against its callers before they start', async () => {
  const team = await world.team();
  await world.apply(team.project, manifest('Pipeline', 'child', child));
  const start = (changes: object) => team.start({ spec: { steps: { ...steps, ...changes } } });
  await expect(start({ call: { ...steps.call, params: { dept: 1 } } })).rejects.toThrow(
    'steps.call.params: "child" has no parameter "dept". Did you mean "depth"?',
  );
  await expect(start({ call: { ...steps.call, params: {} } })).rejects.toThrow('steps.call.params: must give "depth"');
  await expect(start({ report: { run, inputs: { x: 'call.scor' } } })).rejects.toThrow(
    'steps.report.inputs.x: there is no output',
  );
});

it('hands on a fan-out over nothing as an empty list', async () => {
  const team = await world.team();
  await world.apply(
    team.project,
    manifest('Pipeline', 'none', { steps: { each: { run, forEach: [] } }, outputs: { all: 'each.x' } }),
  );
  const use = { run, inputs: { all: 'call.all' }, env: { ALL: expr('steps.call.outputs.all') } };
  const plans = [];
  await team.run({ spec: { steps: { call: { pipeline: 'none' }, use } } }, (_, plan) => ({ seen: plans.push(plan) }));
  expect(plans).toMatchObject([{ env: { ALL: '[]' }, inputs: [] }]);
});

it('fails alone on a value that cannot be stored, as do other steps', async () => {
  const team = await world.team();
  await world.apply(
    team.project,
    manifest('Pipeline', 'text', { params: { text: { type: 'string' } }, steps: { a: { run } } }),
  );
  const [nul, half] = ['nul', 'half'].map((name) => expr(`steps.make.outputs.${name}`));
  const broken = {
    call: { pipeline: 'text', params: { text: half } },
    alias: { setAlias: { model: nul, alias: 'a', version: 1 } },
    fine: { run, needs: ['make'] },
  };
  const ended = await team.run({ spec: { steps: { make: { run }, ...broken } } }, () => ({
    nul: '"a\\u0000"',
    half: '"\\udce9"',
  }));
  expect(outcomes(ended)).toMatchObject({ call: 'FAILED INVALID', alias: 'FAILED INVALID', fine: 'EXECUTED' });
  await expect(team.start({ pipeline: 'text', params: { text: '\0' } })).rejects.toThrow(
    'params.text: must not contain a NUL',
  );
});
