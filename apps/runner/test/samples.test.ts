import { writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { MEBIBYTE, shell } from '@slipway/compute/test/support/driver';
import { refuse } from '@slipway/compute/test/support/gateway';
import { expect, test } from 'vitest';
import { parseGpuUse } from '../src/sampler.ts';
import { useRunner } from './harness.ts';

const { home, start } = await useRunner();

test("reports the memory and the work of the command's children, also after the gateway refused them once", async () => {
  const busy = 'globalThis.held = Buffer.alloc(200 << 20, 1); for (;;);';
  const { attempt } = start(shell(`'${process.execPath}' -e '${busy}' & wait`));
  attempt.intercept = (call, response) =>
    call === 'POST samples' && attempt.count(call) === 1 && refuse(response, 503, 'Away.');
  await expect.poll(() => attempt.samples.length).toBeGreaterThan(1);
  const { cpu, memory, gpu } = attempt.samples.at(-1);
  expect(memory / MEBIBYTE).toBeGreaterThan(200);
  expect(memory / MEBIBYTE).toBeLessThan(300);
  expect(cpu).toBeGreaterThan(0);
  expect(gpu).toBeUndefined();
});

test('asks nvidia-smi about the GPUs that it was given', async () => {
  const script = '#!/bin/sh\ncase "$*" in *--id=GPU-a,GPU-b) printf "50, 1024, 16384\\n25, 512, 16384\\n";; esac\n';
  writeFileSync(join(home, 'nvidia-smi'), script, { mode: 0o755 });
  const { attempt } = start(
    { ...shell('sleep 60'), gpus: 2 },
    { gpus: 'GPU-a,GPU-b' },
    { PATH: home + delimiter + process.env.PATH },
  );
  await expect
    .poll(() => attempt.samples[0])
    .toMatchObject({ gpu: 0.75, gpuMemory: 1536 * MEBIBYTE, gpuMemoryTotal: 2 ** 35 });
});

test('leaves out what a device does not tell', () => {
  expect(parseGpuUse('[N/A], 1, 2\n')).toEqual({ gpu: undefined, gpuMemory: MEBIBYTE, gpuMemoryTotal: 2 * MEBIBYTE });
});
