/** Whether a large file takes more memory than a small one on its way in and out. The small one is the peer. */
import { execFileSync } from 'node:child_process';
import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { createReadStream, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { toBytes } from '@slipway/specs';
import { startPlatform } from '../support/platform.ts';
import { report, rowOf } from './report.ts';

/** Enough for every buffer to have reached its working size. */
const SMALL = '250M';
const LARGE = process.env.BENCH_FILE_SIZE ?? '5G';
const TELL_PEAK = "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS))";

/** No two parts are equal, so none is saved by being stored once. */
function* noise(size: number): Generator<Buffer> {
  const [cipher, zeros] = [createCipheriv('aes-128-ctr', randomBytes(16), randomBytes(16)), Buffer.alloc(2 ** 22)];
  for (let left = size; left > 0; left -= zeros.length) yield cipher.update(zeros.subarray(0, left));
}

/** Peaks of resident memory in MiB, as the kernel counted them, on a platform that has done nothing else. */
async function peaksFor(size: string): Promise<Record<string, number>> {
  const platform = await startPlatform();
  const folder = mkdtempSync(join(tmpdir(), 'slipway-bench-'));
  const file = join(folder, 'file');
  async function files(...args: string[]): Promise<{ peak: number; digest?: string }> {
    const env = { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(TELL_PEAK)}` };
    const began = performance.now();
    const { code, stdout, stderr } = await platform.cli(['-o', 'json', 'files', ...args], { env });
    if (code !== 0) throw new Error(stderr);
    console.error(
      `${args.slice(0, -2).join(' ')} of ${size}B took ${((performance.now() - began) / 1000).toFixed(1)} s`,
    );
    const peaks = [...stderr.matchAll(/^peak (\d+)/gm)].map(([, kib]) => Number(kib) / 1024);
    return { ...JSON.parse(stdout), peak: Math.max(...peaks) };
  }
  try {
    await writeFile(file, noise(toBytes(size)));
    const put = await files('put', file, 'file');
    rmSync(file);
    const get = await files('get', 'file', file);
    const sum = createHash('sha256');
    for await (const chunk of createReadStream(file, { highWaterMark: 2 ** 22 })) sum.update(chunk);
    if (`sha256:${sum.digest('hex')}` !== put.digest) throw new Error('The file came back changed.');
    rmSync(file);
    await files('get', '--zip', '/', file);
    execFileSync('python3', ['-c', 'import sys, zipfile; sys.exit(zipfile.ZipFile(sys.argv[1]).testzip())', file]);
    const status = readFileSync(`/proc/${platform.part('gateway').pid}/status`, 'utf8');
    return { gateway: Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024, 'files put': put.peak, 'files get': get.peak };
  } finally {
    rmSync(folder, { recursive: true });
    await platform.stop();
  }
}

const [small, large] = [await peaksFor(SMALL), await peaksFor(LARGE)];
report(
  Object.entries(large).map(([who, peak]) =>
    rowOf(`peak memory of ${who}, ${LARGE}B: ${SMALL}B`, peak, small[who] ?? Number.NaN, 'MiB'),
  ),
);
