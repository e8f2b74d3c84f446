import { execFileSync } from 'node:child_process';
import { hash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { SlipwayClient, sendFile } from '@slipway/client';
import { saveDownload, uploadableAt, uploadSource } from '@slipway/client/node';
import { forgetDeadLinks } from '@slipway/core/files/shares';
import { forgetAbandonedUploads } from '@slipway/core/files/uploads';
import { freePort } from '@slipway/service/free-port';
import { describe, expect, it, onTestFinished } from 'vitest';
import { ADMIN_TOKEN } from '../../../packages/core/test/support/installation.ts';
import { startGateway } from '../src/gateway.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin, db, core, installation } = gateway;
const MIB = 2 ** 20;
const digestOf = (bytes) => `sha256:${hash('sha256', bytes)}`;
const clientAt = (url: string) => new SlipwayClient({ url, token: ADMIN_TOKEN });
const client = clientAt(gateway.url);

function localFile(size: number) {
  const [folder, bytes] = [mkdtempSync(join(installation.home, 'local-')), randomBytes(size)];
  const location = join(folder, 'large');
  writeFileSync(location, bytes);
  return { folder, bytes, location, digest: digestOf(bytes), source: uploadableAt(location, size) };
}

/** A way to the gateway that drops its connections once, after `limit` bytes. */
async function flakyLine(limit: number) {
  const line = { carried: 0, sockets: new Set() };
  const drop = () => line.sockets.forEach((socket) => void socket.destroy());
  const server = createServer((near) => {
    const far = connect(Number(new URL(gateway.url).port), '127.0.0.1');
    for (const socket of [near, far]) {
      line.sockets.add(socket.on('error', () => {}));
      socket.on('data', ({ length }) => {
        if (line.carried < limit && line.carried + length >= limit) drop();
        line.carried += length;
      });
    }
    near.pipe(far).pipe(near);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close(drop()));
  return Object.assign(line, { client: clientAt(`http://127.0.0.1:${server.address().port}`) });
}

describe('a large file', () => {
  it('goes up and comes down over a line that drops', async () => {
    const { name } = await gateway.team();
    const { source, digest, folder } = localFile(9 * MIB);
    expect(await sendFile((await flakyLine(4 * MIB)).client, name, 'a', source)).toEqual({
      path: 'a',
      digest,
      size: 9 * MIB,
    });
    const line = await flakyLine(7 * MIB);
    await saveDownload(line.client, `/api/files/${name}/a`, join(folder, 'copy'));
    expect(digestOf(readFileSync(join(folder, 'copy')))).toBe(digest);
    expect(line.carried).toBeLessThan(16 * MIB);
    expect(readdirSync(folder)).toEqual(['copy', 'large']);
  });

  it('is resumed by another client through another gateway, and leaves no parts', async () => {
    const { name: project } = await gateway.team({ quota: { storage: '10Mi' } });
    const { bytes, digest, folder } = localFile(9 * MIB);
    await admin.mutate('startUpload', { project, digest, size: bytes.length });
    const part = await client.uploadPart(project, digest, 0, bytes.subarray(0, 8 * MIB));
    await expect(admin.mutate('finishUpload', { project, digest })).rejects.toThrow('lacks part 1');

    const SLIPWAY_PORT = String(await freePort());
    const other = await startGateway(installation.contextFor('gateway', { SLIPWAY_PORT }));
    onTestFinished(() => other.close());
    const seen = [];
    const tree = await uploadSource(clientAt(`http://127.0.0.1:${SLIPWAY_PORT}`), project, folder, {
      onProgress: ({ done }) => seen.push(done / MIB),
    });
    expect([...new Set(seen)]).toEqual([0, 8, 9]);
    expect(digestOf(await (await admin.send(`/api/trees/${tree.id}/large`)).bytes())).toBe(digest);
    await expect.poll(() => db.content.count({ where: { digest: part.digest } }), { timeout: 20_000 }).toBe(0);
    await expect(core.blobs.read(part.digest)).rejects.toThrow('missing');
  });

  it('is downloaded afresh if what was left is of another file', async () => {
    const { name } = await gateway.team();
    await gateway.put(name, 'a', 'the new text');
    const { folder } = localFile(0);
    for (const left of ['the new', 'an old', 'an old and longer text']) {
      writeFileSync(join(folder, `.slipway-${hash('sha256', 'copy').slice(0, 16)}.part`), left);
      await saveDownload(client, `/api/files/${name}/a`, join(folder, 'copy'));
      expect(readFileSync(join(folder, 'copy'), 'utf8')).toBe('the new text');
      expect(readdirSync(folder)).toEqual(['copy', 'large']);
    }
  });
});

describe('an upload', () => {
  it('has its room in the quota from the start until it is cancelled or abandoned', async () => {
    const { name: project } = await gateway.team({ quota: { storage: 10 } });
    const start = (text: string) => admin.mutate('startUpload', { project, digest: digestOf(text), size: text.length });
    for (const _ of [1, 2]) await start('first one');
    await expect(start('second')).rejects.toMatchObject({ code: 'EXCEEDS_QUOTA' });
    await admin.mutate('cancelUpload', { project, digest: digestOf('first one') });
    await start('second');
    await forgetAbandonedUploads(db);
    await expect(gateway.put(project, 'a', 'third')).rejects.toThrow('holds 6');
    await db.upload.updateMany({ where: { digest: digestOf('second') }, data: { expiresAt: new Date(0) } });
    await forgetAbandonedUploads(db);
    await gateway.put(project, 'a', 'third');
  });

  it('refuses a wrong part, and a whole that is not what was announced', async () => {
    const { name: project } = await gateway.team();
    const digest = digestOf('right');
    await admin.mutate('startUpload', { project, digest, size: 5 });
    await expect(client.uploadPart(project, digest, 1, 'right')).rejects.toThrow('must be from 0 to 0');
    await expect(client.uploadPart(project, digest, 0, 'rig')).rejects.toThrow('must have 5 bytes, and has 3');
    await expect(client.uploadPart(project, digest, 0, 'righter')).rejects.toThrow('and has more');
    await client.uploadPart(project, digest, 0, 'wrong');
    await expect(admin.mutate('finishUpload', { project, digest })).rejects.toThrow('Did the file change');
    await expect(admin.mutate('putFile', { project, digest, path: 'a' })).rejects.toThrow('Upload them first');
  });

  it('is finished by another gateway when the one that joined it has died', async () => {
    const { name: project } = await gateway.team();
    const digest = digestOf('orphan');
    await admin.mutate('startUpload', { project, digest, size: 6 });
    await client.uploadPart(project, digest, 0, 'orphan');
    await db.upload.updateMany({ where: { digest }, data: { assemblingUntil: new Date(Date.now() + 100) } });
    for (const _ of [1, 2])
      expect(await admin.mutate('finishUpload', { project, digest }, 'stored')).toEqual({ stored: true });
  });
});

const READ_ZIP = `import io, json, sys, zipfile
z = zipfile.ZipFile(io.BytesIO(sys.stdin.buffer.read()))
print(json.dumps({i.filename: z.read(i).decode() + '*' * (i.external_attr >> 16 & 1) for i in z.infolist()}))`;

/** By another program than the one that packed it. A star marks what may be run. */
async function unzip(response: Response) {
  const input = await response.bytes();
  expect(Number(response.headers.get('content-length'))).toBe(input.length);
  return JSON.parse(execFileSync('python3', ['-c', READ_ZIP], { input, encoding: 'utf8' }));
}

it('asks for bytes again that the database knows and the storage has lost', async () => {
  const { name: project } = await gateway.team();
  const { digest } = await gateway.put(project, 'a', 'restored');
  await core.blobs.remove(digest);
  await admin.mutate('startUpload', { project, digest, size: 8 });
  await admin.send(`/api/uploads/${project}/${digest}/0`, { method: 'PUT', body: 'restored' });
  await expect.poll(() => admin.mutate('finishUpload', { project, digest }, 'stored')).toEqual({ stored: true });
  expect(await (await admin.send(`/api/files/${project}/a`)).text()).toBe('restored');
});

describe('an archive', () => {
  it('has just the files of its folder or tree', async () => {
    const { name: project } = await gateway.team();
    const inside = { 'data/größe.csv': 'a,b', 'data/deep/empty': '' };
    for (const [path, text] of Object.entries({ ...inside, data2: 'no' })) await gateway.put(project, path, text);
    expect(await unzip(await admin.send(`/api/archives/files/${project}/data`))).toEqual(inside);
    const files = [{ path: 'run.sh', digest: digestOf('no'), executable: true }];
    const { tree } = await admin.mutate('createTree', { project, files }, 'tree { id archiveUrl }');
    expect(await unzip(await admin.send(tree.archiveUrl))).toEqual({ [`${tree.id}/run.sh`]: 'no*' });
  });

  it('of a thousand files is as long as it says', async () => {
    const { name: project } = await gateway.team();
    const { digest } = await gateway.put(project, 'a', 'same');
    const files = Array.from({ length: 1000 }, (_, place) => ({ path: `images/of/cats/${place}.png`, digest }));
    const { tree } = await admin.mutate('createTree', { project, files }, 'tree { archiveUrl }');
    expect(Object.keys(await unzip(await admin.send(tree.archiveUrl)))).toHaveLength(1000);
  });

  it('breaks off if bytes are missing', async () => {
    const { name: project } = await gateway.team();
    await gateway.put(project, 'a', 'there');
    await core.blobs.remove((await gateway.put(project, 'b', 'lost')).digest);
    await expect(client.download(`/api/archives/files/${project}/`).then((reply) => reply.bytes())).rejects.toThrow();
  });
});

describe('a share link', () => {
  async function share(path: string, more = {}) {
    const { name: project } = await gateway.team();
    await gateway.put(project, 'site/index.html', '<script>');
    await gateway.put(project, 'site-private', 'no');
    const maker = await gateway.user(project);
    const { url, link } = await maker.mutate('createShareLink', { project, path, ...more }, 'url link { id }');
    const secret = url.split('#')[1];
    const open = () =>
      gateway.withHeaders().send('/api/shared', { method: 'POST', body: new URLSearchParams({ secret }) });
    return { project, id: link.id, username: maker.username, secret, open };
  }

  it('gives a file as an attachment or a folder as an archive, and its secret is kept nowhere', async () => {
    const { secret } = await share('site/index.html');
    const reply = await gateway.withToken(secret).send('/api/shared', { headers: { range: 'bytes=1-6' } });
    expect([reply.status, await reply.text()]).toEqual([206, 'script']);
    expect(reply.headers.get('content-disposition')).toMatch(/^attachment/);
    expect(reply.headers.get('content-security-policy')).toMatch(/^sandbox/);
    expect(await unzip(await (await share('site')).open())).toEqual({ 'site/index.html': '<script>' });
    const rows = [await db.shareLink.findMany(), await db.auditEvent.findMany({ omit: { id: true } })];
    expect(JSON.stringify(rows)).not.toContain(secret.slice(4));
    await expect(gateway.withToken(secret).query('{ me { username } }')).rejects.toMatchObject({
      code: 'UNAUTHENTICATED',
    });
  });

  it('ends with the API token that made it', async () => {
    const { project } = await share('site');
    const { token, secret } = await admin.mutate('createToken', { name: 'leaked' }, 'secret token { id }');
    const { url } = await gateway.withToken(secret).mutate('createShareLink', { project, path: 'site' }, 'url');
    await admin.mutate('revokeToken', token);
    expect((await gateway.withToken(url.split('#')[1]).send('/api/shared')).status).toBe(404);
  });

  const endings = {
    'it is revoked': ({ id }) => admin.mutate('revokeShareLink', { id }),
    'it expires': ({ id }) => db.shareLink.update({ where: { id }, data: { expiresAt: new Date() } }),
    'its maker is disabled': ({ username }) => admin.mutate('updateUser', { username, disabled: true }),
    async 'its maker was only a viewer for a while'({ project: group, username }) {
      await admin.mutate('setMembership', { group, username, role: 'VIEWER' });
      await forgetDeadLinks(db);
      await admin.mutate('setMembership', { group, username, role: 'MEMBER' });
    },
    async 'another folder has taken the place of its own'({ project }) {
      await admin.mutate('deleteFile', { project, path: 'site', recursive: true });
      await gateway.put(project, 'site/new', 'private');
    },
  };

  it.each(Object.keys(endings))('ends when %s', async (ending) => {
    const link = await share('site', { expiresIn: '1h' });
    expect((await link.open()).status).toBe(200);
    await endings[ending](link);
    expect((await link.open()).status).toBe(404);
  });
});
