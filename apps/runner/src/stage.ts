import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { chmod, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { hasCode } from '@slipway/compute/state-files';
import type { RunnerPlan, StagedFile } from '@slipway/specs';
import { quote } from '@slipway/specs/errors';
import { normalizeFilePath } from '@slipway/specs/paths';
import pMap from 'p-map';
import { failingAs } from './failure.ts';
import type { Folders } from './folders.ts';
import type { Gateway } from './gateway.ts';
import type { VolumeFolders } from './volumes.ts';

export const PARALLEL_TRANSFERS = 8;

type Download = (digest: string, save: (bytes: AsyncIterable<Buffer>) => Promise<string>) => Promise<string>;

export async function stageFile(
  file: StagedFile,
  folder: string,
  content: Buffer | undefined,
  download: Download,
): Promise<void> {
  const target = join(folder, normalizeFilePath(file.path));
  try {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content ?? '', { flag: 'wx', mode: file.executable ? 0o755 : 0o644 });
  } catch (error) {
    if (!hasCode(error, 'EEXIST', 'ENOTDIR')) throw error;
    throw new Error('another file has the same name, or one that this disk does not tell apart from it.');
  }
  async function save(bytes: AsyncIterable<Buffer>): Promise<string> {
    const hash = createHash('sha256');
    async function* hashed(): AsyncIterable<Buffer> {
      for await (const chunk of bytes) {
        hash.update(chunk);
        yield chunk;
      }
    }
    await writeFile(target, hashed());
    return hash.digest('hex');
  }
  const digest = content ? createHash('sha256').update(content).digest('hex') : await download(file.digest, save);
  if (`sha256:${digest}` !== file.digest)
    throw new Error('its bytes do not match its digest, so the stored copy is damaged.');
}

/** Puts the source, the inputs, the model and the git volumes in their folders. */
export async function stage(
  plan: RunnerPlan,
  folders: Folders & VolumeFolders,
  gateway: Gateway,
  signal: AbortSignal,
): Promise<void> {
  const files = [
    ...plan.model.map((file) => ({ file, folder: folders.model, role: 'model' })),
    ...plan.inputs.map((file) => ({ file, folder: folders.inputs, role: 'input' })),
    ...plan.source.map((file) => ({ file, folder: folders.work, role: 'source' })),
    ...plan.volumes.flatMap(({ name, source }) =>
      source.type === 'git'
        ? source.files.map((file) => ({ file, folder: join(folders.volumes, name), role: 'volume' }))
        : [],
    ),
  ];
  const download: Download = (digest, save) => gateway.download(digest, signal, save);
  await pMap(
    files,
    ({ file, folder, role }) =>
      failingAs('STAGING_FAILED', `The ${role} file ${quote(file.path)} could not be fetched: `, async () => {
        const content = plan.contents?.[file.digest];
        await stageFile(file, folder, content === undefined ? content : Buffer.from(content, 'base64'), download);
        if (role === 'volume') await chmod(join(folder, normalizeFilePath(file.path)), file.executable ? 0o555 : 0o444);
      }),
    { concurrency: PARALLEL_TRANSFERS, signal },
  );
}
