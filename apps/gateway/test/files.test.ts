import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdir } from 'node:fs/promises';
import { request } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ADMIN_TOKEN } from '../../../packages/core/test/support/installation.ts';
import { openGateway } from './support/gateway.ts';

const gateway = await openGateway();
const { admin } = gateway;

async function folder() {
  const { name } = await gateway.team();
  const urlOf = (path: string) => `/api/files/${name}/${path.split('/').map(encodeURIComponent).join('/')}`;
  return {
    name,
    urlOf,
    put: (path: string, body, headers = {}) => admin.send(urlOf(path), { method: 'PUT', body, headers }),
    get: (path: string, headers = {}) => admin.send(urlOf(path), { headers }),
    async list(args = '') {
      const { project } = await admin.query(
        `{ project(name: "${name}") { files(first: 50 ${args}) { nodes { path } } } }`,
      );
      return project.files.nodes.map(({ path }) => path);
    },
  };
}

/** Unlike fetch, this sends the path as it is. */
function rawPut(path: string, headers = {}) {
  return request(gateway.url, { path, method: 'PUT', headers: { authorization: `Bearer ${ADMIN_TOKEN}`, ...headers } });
}

describe('project files', () => {
  it('come back byte for byte, whatever type they claim', async () => {
    const { put, get } = await folder();
    const bytes = randomBytes(3_000_000);
    const digest = `sha256:${createHash('sha256').update(bytes).digest('hex')}`;
    const stored = await put('a.json', bytes, { 'content-type': 'application/json' });
    expect(await stored.json()).toEqual({ path: 'a.json', digest, size: bytes.length });
    expect(Buffer.from(await (await get('a.json')).arrayBuffer()).equals(bytes)).toBe(true);
    expect(await (await put('empty', '')).json()).toMatchObject({ size: 0 });
    expect(await (await get('empty')).text()).toBe('');
  });

  it('keep awkward names, and never open as a page', async () => {
    const { put, get, list } = await folder();
    const path = `50% "off"/cafe\u0301 #1?&'.html`;
    await put(path, '<script>alert(1)</script>', { 'content-type': 'text/html' });
    expect(await list('search: "café"')).toEqual([path.normalize('NFC')]);
    expect(Object.fromEntries((await get(path)).headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'x-content-type-options': 'nosniff',
      'content-disposition': `attachment; filename="caf_ _1___.html"; filename*=UTF-8''caf%C3%A9%20%231%3F%26%27.html`,
    });
  });

  it('serve ranges, heads and unchanged copies', async () => {
    const { put, get, urlOf } = await folder();
    await put('digits', '0123456789');
    const part = async (range: string) => {
      const response = await get('digits', { range });
      return [response.status, await response.text()];
    };
    expect(await part('bytes=2-4')).toEqual([206, '234']);
    expect(await part('bytes=-3')).toEqual([206, '789']);
    expect(await part('bytes=8-99')).toEqual([206, '89']);
    expect(await part('bytes=10-')).toEqual([416, '']);
    const { headers } = await admin.send(urlOf('digits'), { method: 'HEAD' });
    expect(headers.get('content-length')).toBe('10');
    expect((await get('digits', { 'if-none-match': headers.get('etag') })).status).toBe(304);
  });

  it.each(['../demo/x', '%2e%2e/x', 'a/..%2f..%2fx', 'a%5c..%5cx', 'a%00b', '%ff', ''])(
    'refuse the path %j',
    async (path) => {
      const { name, list } = await folder();
      const [response] = await once(rawPut(`/api/files/${name}/${path}`).end('bytes'), 'response');
      response.resume();
      expect(response.statusCode).toBe(400);
      expect(await list()).toEqual([]);
    },
  );

  it('keep the old bytes when an upload is cut off', async () => {
    const { put, get, urlOf } = await folder();
    await put('data', 'old');
    const drafts = () => readdir(join(gateway.installation.home, 'files', 'incoming'));
    const upload = rawPut(urlOf('data'), { 'content-length': 1000 }).on('error', () => {});
    upload.write('new');
    await expect.poll(drafts).toHaveLength(1);
    upload.destroy();
    await expect.poll(drafts).toHaveLength(0);
    expect(await (await get('data')).text()).toBe('old');
  });

  it('list folders first, and delete exactly what was named', async () => {
    const { put, list, name, urlOf } = await folder();
    for (const path of ['a_b/1', 'a_b/deep/2', 'axb/3', 'a_b.txt']) await put(path, path);
    expect(await list()).toEqual(['a_b', 'axb', 'a_b.txt']);
    expect((await put('a_b', 'x')).status).toBe(409);
    expect((await put('a_b.txt/x', 'x')).status).toBe(409);
    await expect(admin.mutate('deleteFile', { project: name, path: 'a_b' })).rejects.toMatchObject({
      field: 'recursive',
    });
    const removal = await admin.send(`${urlOf('a_b')}?recursive=true`, { method: 'DELETE' });
    expect(await removal.json()).toEqual({ deletedFiles: 2 });
    expect(await list()).toEqual(['axb', 'a_b.txt']);
    await admin.mutate('deleteFile', { project: name, path: 'axb/3' });
    expect(await list()).toEqual(['a_b.txt']);
  });

  it('leave a registered version as it was when they change', async () => {
    const { put, name } = await folder();
    await put('m/model.onnx', 'first');
    await put('m-old/model.onnx', 'a sibling');
    const registration = { project: name, model: 'm', uri: 'files:///m' };
    const { modelVersion } = await admin.mutate(
      'registerModelVersion',
      registration,
      'modelVersion { tree { files { nodes { url } } } }',
    );
    await put('m/model.onnx', 'second');
    await admin.mutate('deleteFile', { project: name, path: 'm', recursive: true });
    const texts = modelVersion.tree.files.nodes.map(async ({ url }) => (await admin.send(url)).text());
    expect(await Promise.all(texts)).toEqual(['first']);
  });
});
