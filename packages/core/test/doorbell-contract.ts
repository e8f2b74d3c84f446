import { pino } from 'pino';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Doorbell, type Ring } from '../src/queue/doorbell.ts';

export interface QueueServer {
  url: string;
  stop(): Promise<void>;
  /** After a stop, at the same address. */
  restart(): Promise<void>;
}

const ringFor = (id: string): Ring => ({ subject: 'workload', id });

/** What the queue must do, whichever server it is on. */
export function doorbellContract(start: () => Promise<QueueServer>): void {
  let server: QueueServer;
  beforeAll(async () => {
    server = await start();
  });
  afterAll(() => server.stop());

  async function open(answer?: (ring: Ring) => unknown): Promise<Doorbell> {
    const doorbell = await Doorbell.open(server.url, 'slipway', pino({ level: 'silent' }));
    const stopListening = answer && (await doorbell.listen(async (ring) => void (await answer(ring))));
    onTestFinished(async () => {
      await stopListening?.();
      await doorbell.close();
    });
    return doorbell;
  }

  test('rings wait for a worker, and repeats of one that waits count once', async () => {
    const rings = [ringFor('a'), { subject: 'admission', id: 'a' }, ringFor('b:with/odd parts')];
    const doorbell = await open();
    await doorbell.ring([...rings, rings[0]]);
    await doorbell.ring([rings[0], ringFor('last')]);
    const heard = [];
    await open((ring) => heard.push(ring));
    await expect.poll(() => heard).toEqual([...rings, ringFor('last')]);
  });

  test('two workers share the rings, and each is answered once', async () => {
    const heard = [];
    const listen = () => open(({ id }) => heard.push(Number(id)));
    const [doorbell] = [await listen(), await listen()];
    const ids = Array.from({ length: 100 }, (_, index) => index);
    await doorbell.ring(ids.map((id) => ringFor(String(id))));
    await expect.poll(() => heard.toSorted((left, right) => left - right)).toEqual(ids);
  });

  test('rings during a pass bring one more pass, after it', async () => {
    const events = [];
    const held = Promise.withResolvers<void>();
    const answer = async ({ id }) => {
      events.push(`start ${id}`);
      if (id !== 'busy') return;
      await held.promise;
      events.push(`end ${id}`);
    };
    const [doorbell] = [await open(answer), await open(answer)];
    await doorbell.ring([ringFor('busy')]);
    await expect.poll(() => events).toEqual(['start busy']);
    for (const id of ['busy', 'busy', 'other']) await doorbell.ring([ringFor(id)]);
    await expect.poll(() => events).toContain('start other');
    held.resolve();
    await expect.poll(() => events).toEqual(['start busy', 'start other', 'end busy', 'start busy', 'end busy']);
  });

  test('a ring returns while the server is away, and workers hear again once it is back', async () => {
    const heard = [];
    const doorbell = await open(({ id }) => heard.push(id));
    await server.stop();
    await expect(doorbell.ring([ringFor('lost')])).resolves.toBeUndefined();
    await server.restart();
    await expect.poll(() => doorbell.ring([ringFor('again')]).then(() => heard)).toContain('again');
  });
}
