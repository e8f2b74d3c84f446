import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { imageAddress, PRIVATE_REGISTRY } from '../support/images.ts';
import { until } from '../support/until.ts';
import type { Daemons } from './daemons.ts';
import { ctr } from './node.ts';

/** A real registry that wants a password, with one image that the node does not have under that name. */
export async function startRegistry(daemons: Daemons): Promise<void> {
  const { host, username, password, image } = PRIVATE_REGISTRY;
  const logins = execFileSync('htpasswd', ['-nbB', username, password], { encoding: 'utf8' });
  const config = daemons.write('registry.yml', {
    version: '0.1',
    storage: { filesystem: { rootdirectory: daemons.path('registry') } },
    http: { addr: host },
    auth: { htpasswd: { realm: 'test', path: daemons.write('htpasswd', logins) } },
  });
  mkdirSync(daemons.path('registries', host), { recursive: true });
  daemons.write(`registries/${host}/hosts.toml`, `server = "http://${host}"\n[host."http://${host}"]\n`);
  daemons.start('docker-registry', ['serve', config]);
  await until('the registry', () => fetch(`http://${host}/v2/`));
  await ctr('images', 'push', '--plain-http', '--user', `${username}:${password}`, image, imageAddress('bare'));
}
