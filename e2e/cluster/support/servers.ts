/** Real Redis and S3 servers, for as long as a test wants them. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { freePort } from '../../support/platform.ts';
import { folderWith } from '../../support/projects.ts';
import { until } from './until.ts';

async function startServer(program: string, args: string[], host: string, port: number) {
  const child = spawn(program, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  await until(program, async () => {
    const socket = connect(port, host);
    await once(socket, 'connect');
    return socket.destroy();
  });
  return async () => {
    child.kill('SIGKILL');
    await exited;
  };
}

export async function startRedis(host = '127.0.0.1', given?: number) {
  const port = given ?? (await freePort());
  const args = ['--bind', host, '--port', String(port), '--save', '', '--requirepass', 'p@ss word'];
  return {
    url: `redis://:p%40ss%20word@${host}:${port}`,
    port,
    stop: await startServer('redis-server', args, host, port),
  };
}

/** The Versity gateway, which checks signatures and keeps each bucket as a folder of `root`. */
export async function startS3(host = '127.0.0.1') {
  const [port, root] = [await freePort(), join(folderWith(), 'buckets')];
  mkdirSync(root);
  const credentials = { AWS_ACCESS_KEY_ID: 'tester', AWS_SECRET_ACCESS_KEY: crypto.randomUUID() };
  const keys = ['--access', credentials.AWS_ACCESS_KEY_ID, '--secret', credentials.AWS_SECRET_ACCESS_KEY];
  const stop = await startServer('versitygw', [...keys, '--port', `${host}:${port}`, 'posix', root], host, port);
  const endpoint = `http://${host}:${port}`;
  return { root, credentials, endpoint, stop, urlOf: (place: string) => `s3://${place}?endpoint=${endpoint}` };
}
