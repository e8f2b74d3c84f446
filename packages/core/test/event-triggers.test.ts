import { createHmac } from 'node:crypto';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import { setModelAlias } from '../src/models/aliases.ts';
import { registerModelVersion } from '../src/models/versions.ts';
import { killTrigger, pauseTrigger, resumeTrigger, runTrigger } from '../src/triggers/control.ts';
import { MAX_WAITING } from '../src/triggers/firings.ts';
import { receiveWebhook } from '../src/triggers/webhook.ts';
import { expr, fail } from './support/runs.ts';
import { FLOW, openTriggers } from './support/triggers.ts';

const world = await openTriggers();
const { core, db } = world;

describe('a webhook', () => {
  const SECRET = `whsec_${btoa('twenty-four bytes of key')}`;

  async function hooked(event = {}, spec = {}) {
    const team = await world.team();
    await team.apply('Secret', 'hook', { data: { value: `${SECRET}\n` } });
    await team.trigger({ event: { webhook: { secret: 'hook' }, ...event }, ...spec });
    const deliver = (body: string, headers: object, trigger = 't') =>
      receiveWebhook(core, { project: team.project, trigger, headers, body: Buffer.from(body) }).catch(
        ({ code }) => code,
      );
    const signed = (id: string, body: string, at = new Date()) => ({
      'webhook-id': id,
      'webhook-timestamp': String(at.getTime() / 1000),
      'webhook-signature': `v1,older ${new Webhook(SECRET).sign(id, at, body)}`,
    });
    return {
      ...team,
      deliver,
      signed,
      send: (id: string, body = '{}', more = {}) => deliver(body, { ...signed(id, body), ...more }),
    };
  }

  it('fires once however often it is sent, and what it says stays text', async () => {
    const team = await hooked(
      {},
      { params: { size: expr('event.body.size') }, env: { NOTE: expr('event.body.note'), ID: expr('event.body.id') } },
    );
    const note = `$(reboot) ${expr('1 + 1')}`;
    const body = `{"size": 4, "note": ${JSON.stringify(note)}, "id": 9007199254740993}`;
    const answers = await Promise.all([team.send('one', body), team.send('one', body), team.send('one', body)]);
    expect(answers.sort()).toEqual(['ACCEPTED', 'DUPLICATE', 'DUPLICATE']);
    await team.settle();
    const plans = [];
    await team.finish((_, plan) => void plans.push(plan));
    expect(plans).toMatchObject([{ env: { NOTE: note, ID: '9007199254740993' } }]);
    expect(await team.firings()).toMatchObject([{ run: { params: { size: 4 } } }]);
  });

  it('is refused unsigned, changed or old, just as one for no trigger is', async () => {
    const team = await hooked();
    const answers = [
      await team.deliver('{}', {}),
      await team.deliver('{ }', team.signed('a', '{}')),
      await team.deliver('{}', { ...team.signed('a', '{}'), 'webhook-id': 'b' }),
      await team.deliver('{}', team.signed('a', '{}', new Date(Date.now() - 301_000))),
      await team.deliver('{}', team.signed('a', '{}'), 'none'),
    ];
    expect(new Set(answers)).toEqual(new Set(['UNAUTHENTICATED']));
    for (const body of ['a=b', '{}, "more": 1', '['.repeat(200) + ']'.repeat(200)])
      expect(await team.send('c', body)).toBe('BAD_USER_INPUT');
    expect(await team.firings()).toEqual([]);
  });

  it("takes GitHub's signature, and filters by `when`", async () => {
    const team = await hooked({ when: 'event.body.ref == "main"' });
    const push = (body: string) =>
      team.deliver(body, {
        'x-hub-signature-256': `sha256=${createHmac('sha256', SECRET).update(body).digest('hex')}`,
      });
    const bodies = ['\uFEFF{"ref": "main"}', '\uFEFF{"ref": "main"}', '{"ref": "other"}', '{}'];
    expect(await Array.fromAsync(bodies, push)).toEqual(['ACCEPTED', 'DUPLICATE', 'IGNORED', 'FAILED']);
  });

  it('cuts off an expression that would not end', async () => {
    const team = await hooked({ when: 'event.body.text.matches("^(a+)+$")' });
    expect(await team.send('a', JSON.stringify({ text: `${'a'.repeat(60)}!` }))).toBe('FAILED');
    expect((await team.firings())[0].message).toContain('took longer than 2 seconds');
    expect(await team.send('a', '{"text": "aa"}')).toBe('ACCEPTED');
  });

  it('tells people of a loop, and no webhook, which might go round it again', async () => {
    const rule = {
      events: ['run.skipped'],
      email: ['team@example.com'],
      webhook: { url: 'http://127.0.0.1:1', secret: 'hook' },
    };
    const team = await hooked({}, { notifications: [rule], parameterSets: { a: {}, b: {} } });
    await team.send('a', '{}', { 'slipway-chain': (await team.read()).id });
    expect(await db.delivery.findMany({ where: { projectId: team.projectId } })).toMatchObject([
      { channel: 'EMAIL', notice: { message: expect.stringContaining('a loop. The same goes for 1 more.') } },
    ]);
  });

  it('that waits is not dropped silently when the sets change', async () => {
    const team = await hooked();
    await team.send('a');
    await team.trigger({ event: { webhook: { secret: 'hook' } }, parameterSets: { eu: {} } });
    expect(await team.story()).toEqual(['00:00 SKIPPED CHANGED']);
  });

  it('with values that do not fit fails alone, and says why', async () => {
    const team = await hooked({}, { params: { size: expr('event.body.size') }, env: { A: expr('event.body.a') } });
    const bodies = ['{"size": "big", "a": ""}', '{"size": 1, "a": "\\u0000"}', '{"size": 1, "a": {"secret": "hook"}}'];
    await Array.fromAsync(bodies, (body, place) => team.send(`m${place}`, body));
    await team.settle();
    expect(await team.firings()).toMatchObject([
      { state: 'FAILED', message: 'params.size: must be a whole number, not "big".' },
      { state: 'FAILED', message: expect.stringContaining('env.A') },
      { state: 'RUNNING', run: { env: { A: '{"secret":"hook"}' } } },
    ]);
    await expect(team.act(runTrigger)).rejects.toThrow('No such key: body');
    expect(await team.act(runTrigger, 't', { body: { size: 2, a: '' } })).toMatchObject([{ state: 'RUNNING' }]);
  });

  it('is not kept during a pause, is turned away from a full queue, and ends a loop that it is part of', async () => {
    const team = await hooked();
    const { id: triggerId } = await team.act(pauseTrigger);
    expect(await team.send('a')).toBe('SKIPPED');
    await team.act(resumeTrigger);
    expect(await team.send('b', '{}', { 'slipway-chain': `trg-000000000000,${triggerId}` })).toBe('SKIPPED');
    expect(await team.story()).toEqual(['00:00 SKIPPED PAUSED', '00:00 SKIPPED LOOP']);
    expect([await team.send('a'), await team.send('a')]).toEqual(['ACCEPTED', 'DUPLICATE']);
    const waiting = { triggerId, parameterSet: '', cause: 'EVENT', state: 'PENDING', logicalTime: new Date() };
    await db.firing.createMany({
      data: Array.from({ length: MAX_WAITING }, (_, key) => ({ ...waiting, key: String(key) })),
    });
    expect(await team.send('c')).toBe('RATE_LIMITED');
    await team.act(killTrigger);
    expect(await team.send('c')).toBe('CONFLICT');
  });
});

describe("a run's end", () => {
  const after = (pipeline: string, states?: string[]) => ({ event: { runEnded: { pipeline, states } } });

  it('starts the next pipeline as of the same time, if it ended as asked, whole and registered', async () => {
    const team = await world.team();
    await team.apply('Pipeline', 'next', FLOW);
    await team.trigger({ pipeline: 'next', ...after('flow'), params: { size: expr('event.params.size + 1') } });
    await team.trigger({ pipeline: 'next', ...after('flow', ['FAILED', 'CANCELLED']) }, 'on-failure');
    await team.run({ time: '2026-01-01T09:00:00Z', params: { size: 2 } });
    await team.run({ time: '2026-01-01T10:00:00Z' }, () => fail());
    await team.run({ spec: FLOW });
    await team.run({ skip: ['work'] });
    await team.settle();
    expect([await team.story(), await team.story('on-failure')]).toEqual([['09:00 RUNNING'], ['10:00 RUNNING']]);
    expect((await team.firings())[0].run).toMatchObject({ name: 'next', params: { size: 3 } });
  });

  it('goes round a ring of pipelines once', async () => {
    const team = await world.team();
    await team.apply('Pipeline', 'next', FLOW);
    await team.trigger({ pipeline: 'next', ...after('flow') });
    await team.trigger(after('next'), 'back');
    await team.start({});
    for (let round = 0; round < 3; round++) await team.finish();
    expect([await team.story(), await team.live()]).toEqual([['00:00 SUCCEEDED', '00:00 SKIPPED LOOP'], []]);
  });
});

describe('the registry', () => {
  async function withModel(pipeline = FLOW) {
    const team = await world.team(pipeline);
    const { project } = team;
    await world.put(project, 'model.onnx', 'bytes');
    const register = () =>
      world.change((change) => registerModelVersion(change, project, { model: 'm', uri: 'files:///model.onnx' }));
    const move = (alias: string, version: number) =>
      world.change((change) => setModelAlias(change, { project, model: 'm', alias }, version));
    return { ...team, register, move };
  }

  it('fires for each new version, and for an alias only when it moves', async () => {
    const team = await withModel();
    await team.trigger({ event: { modelVersion: { model: 'm' } }, env: { MODEL: expr('event.uri') } });
    await team.trigger({ event: { aliasMoved: { model: 'm', alias: 'best' } } }, 'moved');
    await team.register();
    await team.register();
    for (const [alias, version] of [
      ['best', 1],
      ['best', 1],
      ['other', 2],
      ['best', 2],
    ])
      await team.move(alias, version);
    await team.settle();
    expect((await team.firings()).map(({ run }) => run.env.MODEL)).toEqual(['models:/m/1', 'models:/m/2']);
    expect((await team.firings('moved')).map(({ event }) => JSON.parse(event))).toMatchObject([
      { version: 1, previous: null },
      { version: 2, previous: 1, alias: 'best' },
    ]);
  });

  it('does not loop through a step that registers a version, even in a called pipeline', async () => {
    const team = await withModel({ steps: { call: { pipeline: 'inner' } } });
    await team.apply('Pipeline', 'inner', {
      steps: { add: { registerModel: { model: 'm', from: 'files:///model.onnx' } } },
    });
    await team.trigger({ event: { modelVersion: { model: 'm' } } });
    await team.register();
    await team.settle();
    await team.finish();
    expect(await team.story()).toEqual(['00:00 SUCCEEDED', '00:00 SKIPPED LOOP']);
  });
});
