import { text } from 'node:stream/consumers';
import { notificationEvents } from '@slipway/specs';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { transact } from '../src/change.ts';
import { settleDeployment } from '../src/deployments/settle.ts';
import { rollBackDeployment } from '../src/deployments/steering.ts';
import { cancelJob } from '../src/jobs/jobs.ts';
import { deliver, forgetOldDeliveries, MAX_TRIES } from '../src/notifications/deliver.ts';
import { retryDelivery } from '../src/notifications/deliveries.ts';
import { testNotification } from '../src/notifications/rules.ts';
import { requestOutside } from '../src/outgoing/request.ts';
import { cancelRun } from '../src/runs/control.ts';
import { deleteSecret } from '../src/secrets/secrets.ts';
import { killTrigger } from '../src/triggers/control.ts';
import { transition } from '../src/workloads/lifecycle.ts';
import { MAIL_LOGIN, startMailServer } from './support/mail.ts';
import { startReceiver } from './support/receiver.ts';
import { fail } from './support/runs.ts';
import { FLOW, openTriggers } from './support/triggers.ts';
import { manifest } from './support/world.ts';

const world = await openTriggers();
const { core, db } = world;
const PORTAL = 'https://slipway.example.com';
const email = ['team@example.com'];

const configure = (settings: object) =>
  world.apply(
    null,
    manifest('SharedSecret', 'mail', { type: 'smtp', data: MAIL_LOGIN }),
    manifest('Settings', 'system', settings),
  );

async function told(rule: object, pipeline = FLOW) {
  const team = await world.team(pipeline);
  await team.apply('Secret', 'key', { data: { value: 'the signing key' } });
  await team.apply('Notification', 'n', { events: ['run.failed'], ...rule });
  const where = { projectId: team.projectId };
  const log = () => db.delivery.findMany({ where, orderBy: [{ event: 'asc' }, { channel: 'asc' }] });
  return {
    ...team,
    log,
    test: () => world.change((change) => testNotification(change, team.project, 'n')),
    async send() {
      for (const { id } of await log()) await Promise.all([deliver(core, id, PORTAL), deliver(core, id, PORTAL)]);
      return log();
    },
  };
}

describe('the outbox', () => {
  it('has a message for each kind of event', async () => {
    const team = await told({ events: [...notificationEvents], email });
    const { project, projectId } = team;
    const end = (workload, state: string) => transact(core, (change) => transition(change, workload, { state }));
    const job = { pipeline: undefined, job: { run: 'true' } };
    for (const state of ['SUCCEEDED', 'FAILED']) await end(await world.submit(project), state);
    const day = { cron: '@daily', backfill: { start: '2026-01-01', end: '2026-01-01' } };
    await team.trigger(day, 'good');
    await team.finish();
    await team.trigger(day, 'bad');
    await team.finish(() => fail());
    for (const [name, target] of Object.entries({ runs: {}, jobs: job }))
      await team.trigger({ cron: '@hourly', ...target }, name);
    for (const hour of ['01', '02']) await team.settle(`06-01T${hour}:00`);
    await team.act(killTrigger, 'jobs');
    await team.apply('Pipeline', 'flow', { steps: { work: { run: 'true', env: { KEY: { secret: 'key' } } } } });
    await world.change(async (change) => cancelRun(change, (await team.live())[0].id));
    await team.finish();
    await world.change((change) => deleteSecret(change, project, 'key'));
    await team.settle();

    await world.put(project, 'model.onnx', 'bytes');
    const [{ id }] = await team.apply('Deployment', 'scorer', { modelUri: 'files:///model.onnx' });
    const service = () => db.workload.findFirst({ where: { projectId, kind: 'DEPLOYMENT' }, orderBy: { id: 'asc' } });
    await db.replica.create({ data: { workloadId: (await service()).id, name: 'r', ready: true, restarts: 0 } });
    for (const state of ['RUNNING', 'RUNNING', 'FAILED']) {
      await end(await service(), state);
      await transact(core, (change) => settleDeployment(change, id));
    }
    await team.apply('Deployment', 'scorer', { modelUri: 'files:///model.onnx', env: { A: 'a' } });
    await world.change((change) => rollBackDeployment(change, project, 'scorer', 1));
    // Each of the pipeline's two revisions was ready.
    expect((await team.log()).map(({ event }) => event).sort()).toEqual(
      [...notificationEvents, 'pipeline.ready'].sort(),
    );
  });

  it('has none for what was rolled back, or what a rule does not name', async () => {
    const team = await told({ events: ['job.killed'], names: ['watched'], email });
    const [watched, other] = [await world.submit(team.project, { name: 'watched' }), await world.submit(team.project)];
    await expect(world.change((change) => cancelJob(change, watched.id).then(() => fail('undone')))).rejects.toThrow(
      'undone',
    );
    await world.change((change) => cancelJob(change, other.id));
    expect(await team.log()).toEqual([]);
    await world.change((change) => cancelJob(change, watched.id));
    expect(await team.log()).toMatchObject([{ event: 'job.killed', name: 'watched', state: 'PENDING' }]);
  });

  it("goes by the rules of a run's pipeline and trigger too, with one message for each recipient", async () => {
    const rule = (...addresses: string[]) => ({
      notifications: [{ events: ['run.failed'], email: [...email, ...addresses] }],
    });
    const team = await told({ email }, { ...FLOW, ...rule('author@example.com') });
    await team.trigger({ cron: '@hourly', ...rule('on-call@example.com') });
    await team.settle('06-01T01:00');
    await team.finish(() => fail());
    expect((await team.log()).map(({ recipient }) => recipient).sort()).toEqual([
      'author@example.com',
      'on-call@example.com',
      ...email,
    ]);
  });
});

describe('a delivery', () => {
  it("arrives once by each channel, signed, with a user's words as text", async () => {
    const [mail, receiver] = [await startMailServer(), await startReceiver()];
    onTestFinished(mail.close);
    await configure({ smtp: { ...mail.smtp, secret: 'mail' }, allowedAddresses: ['127.0.0.1'] });
    const team = await told({ email });
    await team.apply('Secret', 'slack', { data: { value: `${receiver.url}/services/T0/hidden\n` } });
    const webhook = { url: `${receiver.url}/hook`, secret: 'key' };
    await team.apply('Notification', 'n', { events: ['run.failed'], email, slack: { secret: 'slack' }, webhook });
    const words = 'bad\r\nBcc: other@example.com\r\n.\r\n<!channel> *bold* <https://example.com|click> & é';
    const run = await team.run({}, () => fail(words));
    const log = await team.send();
    expect(log.map(({ state, attempts }) => [state, attempts.length])).toEqual(Array(3).fill(['DELIVERED', 1]));
    expect(JSON.stringify(log)).not.toMatch(/hidden|signing key/);
    const url = `${PORTAL}/p/${team.project}/runs/${run.id}`;

    expect(mail.inbox).toMatchObject([
      { subject: `[${team.project}] A run of flow failed`, messageId: `<${log[0].id}@example.com>` },
    ]);
    expect(mail.inbox[0].text).toContain(`${words.replaceAll('\r', '')}\n\nProject: ${team.project}`);
    expect([mail.inbox[0].bcc, mail.inbox[0].html, mail.inbox[0].text.endsWith(`${url}\n`)]).toEqual([
      undefined,
      false,
      true,
    ]);

    const [slack, hook, ...more] = receiver.received;
    expect([slack.path, more]).toEqual(['/services/T0/hidden', []]);
    expect(JSON.parse(slack.body).blocks.slice(0, 2)).toMatchObject([
      { text: { type: 'mrkdwn', text: `*<${url}|A run of flow failed>*` } },
      {
        text: {
          type: 'plain_text',
          text: expect.stringContaining('&lt;!channel&gt; *bold* &lt;https://example.com|click&gt; &amp; é'),
        },
      },
    ]);
    expect(new Webhook(btoa('the signing key')).verify(hook.body, hook.headers)).toMatchObject({
      type: 'run.failed',
      data: { project: team.project, name: 'flow', id: run.id, message: `The step "work" failed. ${words}`, url },
    });
  });

  it('is tried again after growing waits, given up after about a day, and can then be retried', async () => {
    let status = 503;
    const receiver = await startReceiver({ answer: () => [status, {}, 'busy\0'] });
    await configure({ allowedAddresses: ['127.0.0.0/8'] });
    const team = await told({ webhook: { url: receiver.url, secret: 'key' } });
    const [{ id }] = await team.test();
    const waits = [];
    for (let [delivery] = await team.send(); delivery.dueAt; [delivery] = await team.send()) {
      waits.push((delivery.dueAt - Date.now()) / 1000);
      vi.setSystemTime(delivery.dueAt);
    }
    expect([waits.slice(0, 4), waits.at(-1), Math.round(waits.reduce((sum, wait) => sum + wait) / 3600)]).toEqual([
      [1, 2, 4, 8],
      3600,
      24,
    ]);
    expect(await team.log()).toMatchObject([
      { state: 'FAILED', attempts: Array(MAX_TRIES).fill({ answer: 'HTTP 503 busy' }) },
    ]);
    status = 204;
    await world.change((change) => retryDelivery(change, id));
    expect(await team.send()).toMatchObject([{ state: 'DELIVERED' }]);
    expect(new Set(receiver.received.map(({ headers }) => headers['webhook-id']))).toEqual(new Set([id]));

    vi.setSystemTime(Date.now() + 31 * 86_400_000);
    await forgetOldDeliveries(db);
    expect(await team.log()).toEqual([]);
  });

  it('to a private address is refused unless that is allowed, and so is one to a mailbox that does not exist', async () => {
    const [mail, receiver] = [await startMailServer(), await startReceiver()];
    onTestFinished(mail.close);
    await configure({ smtp: { ...mail.smtp, secret: 'mail' } });
    const team = await told({ email: ['nobody@example.com'], webhook: { url: receiver.url, secret: 'key' } });
    await team.test();
    expect(await team.send()).toMatchObject([
      { state: 'FAILED', attempts: [{ answer: expect.stringContaining('550 No such mailbox') }] },
      { state: 'FAILED', attempts: [{ answer: expect.stringContaining('127.0.0.1 is a loopback address') }] },
    ]);
    expect(receiver.received).toEqual([]);
  });
});

describe('a request to the outside', () => {
  /** Both names lead to our own receiver, and only the first is allowed. */
  async function behindNames(answer) {
    const { port, received } = await startReceiver({ answer: (path) => answer(path, port) });
    const asked = [];
    const resolve = async (host: string) => asked.push(host) && [{ address: '127.0.0.1', family: 4 }];
    const request = (method: string, path: string) =>
      requestOutside(
        `http://good.test:${port}${path}`,
        { method, headers: {}, body: method === 'POST' ? 'x' : undefined, signal: AbortSignal.timeout(30_000) },
        { allowed: ['good.test'], resolve },
      );
    return { request, received, asked };
  }

  it('connects to the address that was judged, and judges each redirect', async () => {
    const { request, received, asked } = await behindNames((path, port) =>
      path === '/end'
        ? [200, {}, 'the model']
        : [302, { location: path === '/out' ? `http://inner.test:${port}/end` : '/end' }],
    );
    expect(await text(await request('GET', '/start'))).toBe('the model');
    await expect(request('GET', '/out')).rejects.toThrow('inner.test has a loopback address');
    expect([received.map(({ path }) => path), asked.length]).toEqual([['/start', '/end', '/out'], 4]);
  });

  it('does not wait for ever on an answer that switches protocols', async () => {
    const { request } = await behindNames(() => [101, { connection: 'upgrade', upgrade: 'websocket' }]);
    await expect(request('POST', '/')).rejects.toThrow('closed without an answer');
  });

  it('follows neither a circle, another scheme, nor a redirect that would drop the body', async () => {
    const { request } = await behindNames((path) =>
      path === '/moved' ? [302, { location: '/' }] : [307, { location: path === '/file' ? 'file:///x' : '/' }],
    );
    await expect(request('POST', '/')).rejects.toThrow('more than 5 redirects');
    await expect(request('POST', '/file')).rejects.toThrow('The redirect must be a URL');
    expect((await request('POST', '/moved')).resume().statusCode).toBe(302);
  });
});
