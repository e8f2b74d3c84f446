import { expect, it } from 'vitest';
import { Inbox } from './inbox.ts';

function openInbox() {
  const passes = [];
  const inbox = new Inbox(({ id }) => new Promise((end) => passes.push({ id, end })));
  return {
    inbox,
    passes,
    ring: (id: string) => inbox.take({ subject: 'run', id }),
    ids: () => passes.map(({ id }) => id),
  };
}

it('runs one pass for an id at a time, and one more for all the rings meanwhile', async () => {
  const { passes, ring, ids } = openInbox();
  for (const id of ['a', 'a', 'a', 'b']) ring(id);
  await expect.poll(ids).toEqual(['a', 'b']);
  passes[0].end();
  await expect.poll(ids).toEqual(['a', 'b', 'a']);
});

it('refuses rings when it is full, and hands back those that it did not answer', async () => {
  const { inbox, passes, ring, ids } = openInbox();
  const taken = Array.from({ length: 1000 }, (_, index) => String(index)).filter(ring);
  expect(taken.length).toBeLessThan(1000);
  await expect.poll(ids).not.toEqual([]);
  const closing = inbox.close();
  for (const { end } of passes) end();
  expect([...ids(), ...(await closing).map(({ id }) => id)]).toEqual(taken);
  expect(ring('late')).toBe(false);
});
