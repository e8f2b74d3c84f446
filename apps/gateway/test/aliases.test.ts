import { reconcileDeployment } from '@slipway/core/deployments/reconcile';
import { findUnsettled } from '@slipway/core/queue/unsettled';
import { describe, expect, it, vi } from 'vitest';
import { openGateway } from './support/gateway.ts';
import { codeOf, openRegistry } from './support/registry.ts';
import { advance } from './support/scene.ts';

const gateway = await openGateway();
const { core, db } = gateway;

describe('a protected alias', () => {
  async function guarded() {
    const registry = await openRegistry(gateway);
    const { boss, ref, point, model } = registry;
    await point(boss, 1);
    await boss.mutate('protectModelAlias', { ...ref, alias: 'champion', protected: true });
    const decide = async (approve: boolean) => {
      const [{ id }] = (await model('pendingMoves { id }')).pendingMoves;
      return boss.mutate('decideAliasMove', { id, approve, comment: 'Seen.' });
    };
    return { ...registry, decide, champion: async () => (await model('aliases { version }')).aliases[0]?.version };
  }

  it('stays where it is, whichever way a member tries', async () => {
    const { project, member, boss, ref, point, register, apply, mlflow, champion, model } = await guarded();
    const { request } = await point(member, 2);
    expect(await point(member, 2)).toEqual({ request });
    expect((await register({ aliases: ['champion'] }, 'requests { toVersion }')).requests).toEqual([{ toVersion: 3 }]);
    expect((await apply(member, 'Model', 'm', { aliases: ['champion'] })).notice).toMatch(/version 3 waits/);
    expect(
      (await member.mutate('deleteModelAlias', { ...ref, alias: 'champion' }, 'request { state }')).request,
    ).toEqual({ state: 'PENDING' });
    const input = { name: 'm', new_name: 'n', alias: 'champion' };
    for (const [route, version] of [
      ['DELETE registered-models/alias'],
      ['DELETE registered-models/delete'],
      ['POST registered-models/rename'],
      ['DELETE model-versions/delete', '1'],
      ['POST registered-models/alias', '2'],
    ]) {
      expect(await mlflow(route, { ...input, version }), route).toEqual({
        error_code: 'PERMISSION_DENIED',
        message: expect.stringContaining('is protected'),
      });
    }
    const refusals = [
      apply(member, 'Model', 'm', { protectedAliases: [], aliases: ['champion'] }),
      member.mutate('decideAliasMove', { id: request.id, approve: true }),
    ];
    expect(await Promise.all(refusals.map(codeOf))).toEqual(['FORBIDDEN', 'FORBIDDEN']);
    const limited = gateway.withToken((await boss.mutate('createToken', { name: 't', project }, 'secret')).secret);
    await point(limited, 3);
    expect(await champion()).toBe(1);
    expect((await model('pendingMoves { requestedBy toVersion }')).pendingMoves).toEqual([
      { requestedBy: member.username, toVersion: 2 },
      { requestedBy: boss.username, toVersion: 3 },
    ]);
  });

  it("is not moved by a request that was taken back, or by an admin's manifest that names no files", async () => {
    const { member, boss, point, apply, champion, model } = await guarded();
    await point(member, 2);
    await point(member, 1);
    expect(await model('pendingMoves { id }')).toEqual({ pendingMoves: [] });
    expect((await apply(boss, 'Model', 'm', { aliases: ['champion'] })).notice).toMatch(/version 2 waits/);
    expect(await champion()).toBe(1);
  });

  it('moves once it is approved, and keeps who asked and who decided', async () => {
    const { member, boss, ref, point, decide, champion, model } = await guarded();
    await point(member, 2);
    await decide(false);
    expect(await champion()).toBe(1);
    const { request } = await point(member, 2);
    await decide(true);
    expect(await champion()).toBe(2);
    expect(await codeOf(boss.mutate('decideAliasMove', { id: request.id, approve: false }))).toBe('CONFLICT');
    await point(member, 1);
    await member.mutate('deleteModelVersion', { ...ref, version: 1 });
    const { aliasMoves } = await model('aliasMoves { nodes { state fromVersion toVersion requestedBy decidedBy } }');
    expect(aliasMoves.nodes.map(Object.values)).toEqual([
      ['WITHDRAWN', 2, 1, member.username, null],
      ['DONE', 1, 2, member.username, boss.username],
      ['REJECTED', 1, 2, member.username, boss.username],
      ['DONE', null, 1, boss.username, null],
    ]);
  });

  const setAlias = { setAlias: { model: 'm', alias: 'champion', version: 2 } };
  const registerModel = { registerModel: { model: 'm', from: 'files:///model.onnx', aliases: ['champion'] } };
  it.each([
    ['approved', setAlias, ({ decide }) => decide(true), 'SUCCEEDED', 2],
    ['approved for a new version', registerModel, ({ decide }) => decide(true), 'SUCCEEDED', 3],
    ['rejected', registerModel, ({ decide }) => decide(false), 'FAILED', 1],
    ['done by an admin', setAlias, ({ point, boss }) => point(boss, 2), 'SUCCEEDED', 2],
    ['cancelled', setAlias, ({ boss }, id) => boss.mutate('cancelRun', { id }), 'CANCELLED', 1],
  ])("holds a step, even in an admin's run, until its move is %s", async (_, step, act, state, version) => {
    const registry = await guarded();
    const { project, boss, champion, model } = registry;
    const { run } = await boss.mutate('startRun', { project, pipeline: 'p', spec: { steps: { step } } }, 'run { id }');
    const standing = async () => {
      await advance(gateway, run.id);
      return (await boss.query(`{ run(id: "${run.id}") { steps { state reason } } }`)).run.steps[0];
    };
    expect([await standing(), await champion()]).toEqual([{ state: 'WAITING', reason: 'ALIAS_APPROVAL' }, 1]);
    await act(registry, run.id);
    expect([(await standing()).state, await champion(), await model('pendingMoves { id }')]).toEqual([
      state,
      version,
      { pendingMoves: [] },
    ]);
  });
});

describe('a deployment that follows an alias', () => {
  async function following() {
    const registry = await openRegistry(gateway, 2);
    const { boss, point, apply, read } = registry;
    await point(boss, 1);
    const { id } = await apply(boss, 'Deployment', 'd', { modelUri: 'models:/m@champion', followAlias: true });
    async function look() {
      await reconcileDeployment(core, id);
      const { followProblem, revision } = (
        await read('deployment(name: "d") { followProblem revision { number modelVersion { version } } }')
      ).deployment;
      return [revision.number, revision.modelVersion.version, followProblem];
    }
    return { ...registry, id, look };
  }

  it('is rung by a move, is found by the sweep, and makes one revision with the chain of the move', async () => {
    const { id, member, point, look } = await following();
    const ring = vi.spyOn(core.doorbell.constructor.prototype, 'ring');
    const chain = 'trg-0123456789bc';
    await point(gateway.withHeaders({ authorization: `Bearer ${member.token}`, 'slipway-chain': chain }), 2);
    expect(ring.mock.calls.flat(2)).toContainEqual({ subject: 'deployment', id });
    ring.mockRestore();
    expect(await findUnsettled(db)).toContainEqual({ subject: 'deployment', id });
    expect(await Promise.all([look(), look()])).toEqual([
      [2, 2, null],
      [2, 2, null],
    ]);
    const { spec } = await db.workload.findFirst({ where: { revision: { deploymentId: id, number: 2 } } });
    expect(spec.chain).toEqual([chain]);
  });

  it('does not ring itself while it cannot make a revision', async () => {
    const { project, register, look } = await following();
    await gateway.put(project, 'notes.txt', 'not a model');
    await register({ uri: 'files:///notes.txt', aliases: ['champion'] });
    const ring = vi.spyOn(core.doorbell, 'ring');
    expect(await look()).toEqual([1, 1, expect.stringContaining('notes.txt')]);
    expect(ring.mock.calls).toEqual([[[]]]);
    ring.mockRestore();
  });

  it("does not follow another model that takes its model's name", async () => {
    const { project, boss, register, look } = await following();
    await boss.mutate('renameModel', { project, name: 'm', newName: 'old' });
    await register({ aliases: ['champion'] });
    expect(await look()).toEqual([1, 1, expect.stringContaining("another model's")]);
  });

  it('stays stopped, and catches up as it is started', async () => {
    const { project, id, member, point, look } = await following();
    await member.mutate('stopDeployment', { project, name: 'd' });
    await point(member, 2);
    expect(await look()).toEqual([1, 1, null]);
    expect((await db.deployment.findUnique({ where: { id } })).state).toBe('STOPPED');
    const { deployment } = await member.mutate(
      'startDeployment',
      { project, name: 'd' },
      'deployment { revision { number } }',
    );
    expect(deployment.revision.number).toBe(2);
  });

  it('keeps its revision and says why while it cannot follow', async () => {
    const { project, member, boss, ref, point, register, apply, look } = await following();
    await gateway.put(project, 'notes.txt', 'not a model');
    await register({ uri: 'files:///notes.txt', aliases: ['champion'] });
    expect(await look()).toEqual([1, 1, expect.stringMatching(/^It cannot follow models:\/m@champion.*notes\.txt/)]);
    await member.mutate('deleteModelAlias', { ...ref, alias: 'champion' });
    expect(await look()).toEqual([1, 1, expect.stringContaining('no alias')]);
    await point(member, 2);
    expect(await look()).toEqual([2, 2, null]);
    await gateway.admin.mutate('removeMembership', { group: project, username: boss.username });
    await point(member, 1);
    expect(await look()).toEqual([2, 2, expect.stringContaining('may no longer work')]);
    await expect(apply(member, 'Deployment', 'd', { modelUri: 'models:/m/1', followAlias: true })).rejects.toThrow(
      'needs a modelUri with an alias',
    );
    await apply(member, 'Deployment', 'd', { modelUri: 'models:/m@champion' });
    await point(member, 2);
    expect(await look()).toEqual([3, 1, null]);
  });
});
