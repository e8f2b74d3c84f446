import { describe, expect, it } from 'vitest';
import { admitWaiting } from '../src/admission/admit.ts';
import { transact } from '../src/change.ts';
import { settleDeployment } from '../src/deployments/settle.ts';
import { readLog } from '../src/logs/read.ts';
import { cancelRun, decideStep, deleteRun } from '../src/runs/control.ts';
import { reconcileWorkload } from '../src/workloads/reconcile.ts';
import { expr, fail, openRuns, outcomes } from './support/runs.ts';
import { exitOf, ScriptedCompute } from './support/scripted-compute.ts';
import { manifest } from './support/world.ts';

const world = await openRuns();
const { core, db } = world;
const run = 'true';

describe('a run', () => {
  it('passes parameters, values and files on, as text that is never read as an expression', async () => {
    const team = await world.team();
    const spec = {
      params: {
        rate: { type: 'number', default: 0.5 },
        note: { type: 'string' },
        epochs: { type: 'integer', default: 3 },
      },
      steps: {
        train: {
          run,
          inputs: { data: 'prepare.data' },
          env: {
            RATE: expr('params.rate * 2'),
            NOTE: `<${expr('params.note')}>`,
            ROWS: expr('steps.prepare.outputs.stats.rows + params.epochs'),
            ALL: expr('steps.prepare.outputs.stats'),
          },
        },
        prepare: { run },
      },
    };
    const plans = {};
    const note = `$(id) ${expr('1 + 1')}`;
    const ended = await team.run({ spec, params: { note, rate: '0.25' }, time: '2026-01-31' }, (step, plan) => {
      plans[step] = plan;
      return { 'data/a.csv': 'x', 'stats.json': '\uFEFF{"rows": 9007199254740993, "mean": 1.0}\r\n' };
    });
    expect(ended.state).toBe('SUCCEEDED');
    expect(plans.train).toMatchObject({
      env: {
        RATE: '0.5',
        NOTE: `<${note}>`,
        ROWS: '9007199254740996',
        ALL: '{"rows":9007199254740993,"mean":1.0}',
        SLIPWAY_TIME: '2026-01-31T00:00:00.000Z',
      },
      inputs: [{ path: 'data/a.csv' }],
    });
  });

  it('takes one branch, joins after it, and goes on beside a failure', async () => {
    const steps = {
      score: { run },
      good: { run, when: 'steps.score.outputs.value > 0.9' },
      bad: { run, when: expr('steps.score.outputs.value <= 0.9') },
      'after-bad': { run, needs: ['bad'] },
      join: { run, join: 'any', inputs: { a: 'good.value', b: 'bad.value' } },
      broken: { run },
      behind: { run, needs: ['broken', 'score'], join: 'any' },
      typo: { run, env: { A: expr('steps.score.outputs.valeu') } },
      silent: { run, outputs: ['model'] },
    };
    const ended = await (await world.team()).run({ spec: { steps } }, (step) =>
      step === 'broken' ? fail() : { value: 0.95 },
    );
    expect(outcomes(ended)).toEqual({
      score: 'EXECUTED',
      good: 'EXECUTED',
      bad: 'SKIPPED CONDITION',
      'after-bad': 'SKIPPED UPSTREAM_SKIPPED',
      join: 'EXECUTED',
      broken: 'FAILED EXIT_CODE',
      behind: 'SKIPPED UPSTREAM_FAILED',
      typo: 'FAILED INVALID',
      silent: 'FAILED MISSING_OUTPUT',
    });
    expect(ended).toMatchObject({ state: 'FAILED', reason: 'STEP_FAILED' });
    expect(ended.steps.typo.message).toContain('env.A: "steps.score.outputs.valeu" failed: No such key: valeu');
  });

  it('fans out over a computed list within its limit, and gathers files and values in order', async () => {
    const team = await world.team();
    const steps = {
      list: { run },
      each: {
        run,
        forEach: 'steps.list.outputs.sizes',
        parallelism: 3,
        env: { SIZE: expr('item'), PLACE: expr('index') },
      },
      none: { run, forEach: [] },
      sum: {
        run,
        inputs: { all: 'each.square', nothing: 'none.x' },
        env: { ALL: expr('steps.each.outputs.square'), NONE: expr('steps.none.outputs.x') },
      },
    };
    const sizes = Array.from({ length: 12 }, (_, index) => 12 - index);
    let [most, last] = [0, undefined];
    await team.run({ spec: { steps } }, async (_, plan) => {
      most = Math.max(most, await db.workload.count({ where: { groupId: team.groupId, finishedAt: null } }));
      last = plan;
      return { sizes, square: Number(plan.env.SIZE ?? 0) ** 2 };
    });
    expect(most).toBe(3);
    expect(last.env).toMatchObject({ ALL: JSON.stringify(sizes.map((size) => size ** 2)), NONE: '[]' });
    expect(last.inputs.map(({ path }) => path).sort()).toEqual(sizes.map((_, index) => `all/${index}`).sort());
  });

  it("gives each item just its own part of an earlier fan-out's output", async () => {
    const forEach = Array.from({ length: 11 }, (_, index) => index);
    const steps = {
      fit: { run, forEach, outputs: ['model', 'score.json'] },
      test: { run, forEach: [1], inputs: { model: `fit.model/${expr('item')}`, score: `fit.score/${expr('item')}` } },
    };
    let last: { inputs: object[] };
    await (await world.team()).run({ spec: { steps } }, (step, plan) => {
      last = plan;
      return { 'model/weights': step, 'score.json': 1 };
    });
    expect(last.inputs.map(({ path }) => path).sort()).toEqual(['model/weights', 'score']);
  });

  it('gives all items the same files, though these are replaced meanwhile', async () => {
    const team = await world.team();
    await world.put(team.project, 'data', 'first');
    const digests = [];
    const each = { run, forEach: [1, 2], parallelism: 1, inputs: { data: 'files:///data' } };
    await team.run({ spec: { steps: { each } } }, async (_, { inputs }) => {
      digests.push(inputs[0].digest);
      await world.put(team.project, 'data', 'second');
    });
    expect(digests).toEqual([expect.any(String), digests[0]]);
  });

  it('leaves nothing on the compute when a slow worker starts what another has seen through', async () => {
    const team = await world.team();
    const { id } = await team.start({ spec: { steps: { a: { run } } } });
    await world.advance(id);
    await admitWaiting(core, team.groupId);
    const stepId = (await world.stepsOf(id)).a.id;
    const compute = new ScriptedCompute();
    const slow = {
      async inspectTask(attempt) {
        compute.end(attempt.name, exitOf('COMPLETED'));
        await reconcileWorkload(core, compute, stepId);
        return compute.inspectTask(attempt);
      },
      startTask: (launch) => compute.startTask(launch),
      remove: (attempt) => compute.remove(attempt),
    };
    await reconcileWorkload(core, slow, stepId);
    expect([(await team.drive(id)).state, await compute.list()]).toEqual(['SUCCEEDED', []]);
  });

  it('keeps a large fan-out and a definition of megabytes in rows, and queues only what may run', async () => {
    const team = await world.team();
    const forEach = Array.from({ length: 20_000 }, (_, index) => `item ${index}`.padEnd(100));
    const { id } = await team.start({ spec: { steps: { each: { run, forEach, parallelism: 5 } } } });
    await world.advance(id);
    expect([
      await db.step.count({ where: { runId: id } }),
      await db.workload.count({ where: { ownerId: id } }),
    ]).toEqual([20_001, 5]);
    await world.change((change) => cancelRun(change, id));
    await world.advance(id);
    expect((await db.run.findUnique({ where: { id } })).state).toBe('CANCELLED');
  });

  it('sends as many statements for one step in a graph of 500 as in one of 3', async () => {
    async function statementsWith(count: number) {
      const team = await world.team();
      const steps = Object.fromEntries(
        Array.from({ length: count }, (_, index) => [`s${index}`, { run, needs: index ? [`s${index - 1}`] : [] }]),
      );
      const { id } = await team.start({ spec: { steps } });
      await world.advance(id);
      await db.workload.updateMany({ where: { ownerId: id }, data: { state: 'SUCCEEDED' } });
      await db.step.updateMany({ where: { runId: id, name: 's0' }, data: { dueAt: new Date(0) } });
      const seen = { statements: 0, rows: 0 };
      const counting = db.$extends({
        query: {
          async $allOperations({ args, query }) {
            const result = await query(args);
            seen.statements++;
            seen.rows += Array.isArray(result) ? result.length : 1;
            return result;
          },
        },
      });
      await world.advance(id, { ...core, db: counting });
      expect(await db.workload.count({ where: { ownerId: id } })).toBe(2);
      return seen;
    }
    expect(await statementsWith(500)).toEqual(await statementsWith(3));
  });

  it('waits for quota like a job, outside of the compute', async () => {
    const team = await world.team({ quota: { cpu: 1 } });
    const ended = await team.run({ spec: { steps: { a: { run }, b: { run } } } }, () => 'hang');
    const states = (await db.workload.findMany({ where: { ownerId: ended.id } })).map(
      ({ state, reason }) => `${state} ${reason}`,
    );
    expect(states.sort()).toEqual(['STARTING null', 'WAITING QUOTA']);
    await world.apply(null, manifest('InstanceType', 'huge', { cpu: 2, memory: '1Gi' }));
    await expect(team.start({ spec: { steps: { a: { run, instanceType: 'huge' } } } })).rejects.toThrow(
      'steps.a.instanceType: this could never start',
    );
  });

  it('is refused at once for a pattern that matches nothing, or a call of a pipeline that is not there', async () => {
    const team = await world.team();
    const sourceTreeId = await team.source({ 'pick.py': '' });
    const start = (a: object) => team.start({ spec: { source: '.', steps: { a } }, sourceTreeId });
    await expect(start({ run, source: ['pik.py'] })).rejects.toThrow('steps.a.source: matches no file');
    await expect(start({ pipeline: 'inner' })).rejects.toThrow('steps.a.pipeline: there is no pipeline "inner"');
  });

  it('tries a step again after a delay that doubles, and apart from interruptions', async () => {
    const team = await world.team();
    const { id } = await team.start({ spec: { steps: { flaky: { run, retries: 2, retryDelay: '10m' } } } });
    const compute = new ScriptedCompute();
    await world.advance(id);
    const stepId = (await world.stepsOf(id)).flaky.id;
    const delays = [];
    for (const [index, reason] of ['EXIT_CODE', 'INTERRUPTED', 'EXIT_CODE', 'EXIT_CODE'].entries()) {
      await admitWaiting(core, team.groupId);
      compute.end(`${stepId}-${index + 1}`, exitOf(reason, 'It broke.'));
      await reconcileWorkload(core, compute, stepId);
      await world.advance(id);
      const { dueAt } = (await world.stepsOf(id)).flaky;
      delays.push(dueAt && Math.round((dueAt - Date.now()) / 60_000));
      await db.step.updateMany({ where: { id: stepId, dueAt: { not: null } }, data: { dueAt: new Date(0) } });
      await world.advance(id);
    }
    expect(delays).toEqual([10, null, 20, null]);
    expect((await db.run.findUnique({ where: { id } })).message).toBe('The step "flaky" failed. It broke.');
    expect((await readLog(db, stepId, {})).lines.at(-1).text).toBe('Retry 2 of 2 follows after 20m.');
  });
});

describe('exit handlers', () => {
  const spec = {
    steps: { slow: { run }, later: { run, needs: ['slow'] } },
    onExit: {
      tell: { run, env: { STATE: expr('run.state + " " + steps.slow.state') } },
      cheer: { run, when: 'run.state == "SUCCEEDED"' },
    },
  };
  const expire = (id: string) => db.run.update({ where: { id }, data: { deadline: new Date(0) } });

  it('run after a cancel, and hear how the run ended', async () => {
    const team = await world.team();
    const { id } = await team.run({ spec }, () => 'hang');
    await world.change((change) => cancelRun(change, id));
    let told: string;
    const ended = await team.drive(id, (_, { env }) => {
      told = env.STATE;
    });
    expect([ended.state, told]).toEqual(['CANCELLED', 'CANCELLED CANCELLED']);
    expect(outcomes(ended)).toMatchObject({
      later: 'CANCELLED CANCELLED',
      tell: 'EXECUTED',
      cheer: 'SKIPPED CONDITION',
    });
  });

  it('get what a failed step saved, and do without what it did not', async () => {
    const onExit = { tell: { run, inputs: { report: 'train.report', model: 'train.model' } } };
    let last: object;
    await (await world.team()).run(
      { spec: { steps: { train: { run, outputs: ['report', 'model'] } }, onExit } },
      (_, plan) => {
        last = plan;
        return { report: 'half' };
      },
    );
    expect(last).toMatchObject({ env: {}, serverEnv: { SLIPWAY_STEP: 'tell' }, inputs: [{ path: 'report' }] });
  });

  it("outlive the run's deadline, and have one of their own", async () => {
    const team = await world.team();
    const { id } = await team.run({ spec }, () => 'hang');
    await expire(id);
    const exiting = await team.drive(id, () => 'hang');
    expect(exiting).toMatchObject({ state: 'RUNNING', reason: 'TIMEOUT', executed: ['tell'] });
    expect(exiting.deadline.getTime()).toBeGreaterThan(Date.now() + 500_000);
    await expire(id);
    expect(await team.drive(id)).toMatchObject({
      state: 'FAILED',
      reason: 'TIMEOUT',
      steps: { tell: { state: 'CANCELLED' } },
    });
  });
});

describe('built-in steps', () => {
  const steps = {
    train: { run },
    register: { registerModel: { model: 'm', from: 'train.model' } },
    ask: { approval: { message: `Promote ${expr('steps.register.outputs.uri')}?` } },
    promote: {
      needs: ['ask'],
      setAlias: { model: 'm', alias: 'champion', version: expr('steps.register.outputs.version') },
    },
    serve: { needs: ['promote'], deploy: { name: 'scorer', modelUri: 'models:/m@champion' } },
  };
  async function asked() {
    const team = await world.team();
    const waiting = await team.run({ spec: { steps } }, () => ({ 'model/model.onnx': 'weights' }));
    const decide = (approve: boolean) =>
      world.change((change) => decideStep(change, waiting.steps.ask.id, approve, 'Looked at it.'));
    return { team, waiting, decide };
  }

  it('register a model, wait for a person, move the alias, and last until the deployment is ready', async () => {
    const { team, waiting, decide } = await asked();
    expect(waiting.steps.ask).toMatchObject({ reason: 'APPROVAL', message: 'Promote models:/m/1?' });
    await decide(true);
    await expect(decide(false)).rejects.toThrow('is not waiting for a decision');
    expect((await team.drive(waiting.id)).steps.serve.state).toBe('RUNNING');
    const server = await db.workload.findFirst({ where: { groupId: team.groupId, kind: 'DEPLOYMENT' } });
    const compute = new ScriptedCompute();
    await reconcileWorkload(core, compute, server.id);
    compute.setReplica(`${server.id}-1`, 0, { ready: true });
    await reconcileWorkload(core, compute, server.id);
    await transact(core, (change) => settleDeployment(change, server.ownerId));
    expect(await team.drive(waiting.id)).toMatchObject({
      state: 'SUCCEEDED',
      steps: { ask: { message: 'Approved by admin: Looked at it.' } },
    });
    await expect(world.change((change) => deleteRun(change, waiting.id))).rejects.toThrow('used by: models:/m/1');
  });

  it('stop at a rejection, and register nothing twice when resumed', async () => {
    const { team, waiting, decide } = await asked();
    await decide(false);
    expect(outcomes(await team.drive(waiting.id))).toMatchObject({
      ask: 'FAILED REJECTED',
      serve: 'SKIPPED UPSTREAM_FAILED',
    });
    expect(outcomes(await team.run({ resume: waiting.id }))).toMatchObject({
      register: 'RESUMED',
      ask: 'RUNNING APPROVAL',
    });
    expect(await db.modelVersion.count({ where: { model: { projectId: team.projectId } } })).toBe(1);
  });

  it('time out, and leave nothing half done when they fail', async () => {
    const team = await world.team();
    await world.put(team.project, 'notes.txt', 'no model');
    const { id } = await team.run({
      spec: {
        steps: {
          ask: { approval: {}, timeout: '1h' },
          serve: { deploy: { name: 'd', modelUri: 'files:///notes.txt' } },
        },
      },
    });
    await db.step.updateMany({
      where: { runId: id, name: 'ask' },
      data: { startedAt: new Date(0), dueAt: new Date(0) },
    });
    expect(outcomes(await team.drive(id))).toEqual({ ask: 'FAILED TIMEOUT', serve: 'FAILED INVALID' });
    expect(await db.deployment.count({ where: { projectId: team.projectId } })).toBe(0);
  });
});

it('keeps each revision as it was, and a run on its own whatever is applied meanwhile', async () => {
  const team = await world.team();
  const apply = async (version: string) =>
    (
      await world.apply(
        team.project,
        manifest('Pipeline', 'flow', { steps: { a: { run }, b: { run, needs: ['a'], env: { VERSION: version } } } }),
      )
    )[0].action;
  expect([await apply('one'), await apply('one')]).toEqual(['CREATED', 'UNCHANGED']);
  const { id } = await team.start({});
  expect(await apply('two')).toBe('UPDATED');
  const versionOf = ({ steps }) => steps.b.outputs[0].json;
  const tell = (_, { env }) => ({ version: JSON.stringify(env.VERSION ?? '') });
  expect(
    [await team.drive(id, tell), await team.run({}, tell), await team.run({ revision: 1 }, tell)].map(versionOf),
  ).toEqual(['"one"', '"two"', '"one"']);
});
