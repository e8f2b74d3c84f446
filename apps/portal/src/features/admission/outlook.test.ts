import { expect, test } from 'vitest';
import { outlookFor } from './outlook.ts';

const gpus = (gpu: number) => ({ cpu: 0, memory: 0, gpu });
const most = (gpu: number | null) => ({ cpu: null, memory: null, gpu });
const group = {
  quota: most(2),
  memberQuota: most(null),
  borrowLimit: gpus(2),
  reserved: gpus(1),
  reservedByMe: gpus(1),
};

test('a job fits, borrows, waits or never starts, and a server cannot borrow', () => {
  const outlooks = (mayBorrow: boolean) => [1, 2, 4, 5].map((gpu) => outlookFor(gpus(gpu), group, mayBorrow));
  expect(outlooks(true)).toEqual(['fits', 'borrows', 'waits', 'never']);
  expect(outlooks(false)).toEqual(['fits', 'waits', 'never', 'never']);
  expect(outlookFor(gpus(1), { ...group, memberQuota: most(1) }, true)).toBe('waits');
});
