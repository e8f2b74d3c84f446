/** Builds the tools and the images, then runs the tests on the cluster that was named or on a throwaway one. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { main, root, run } from '../../../scripts/workspace.ts';
import { makeCgroups, removeCgroups } from './cgroups.ts';
import { buildImages } from './images.ts';
import { buildTools } from './tools.ts';
import { downloadWheels } from './wheels.ts';

const FOR_IMAGES = ['go', 'buildah', 'debootstrap', 'busybox', 'redis-server', 'openssl'];
const FOR_A_CLUSTER = [
  'containerd',
  'runc',
  'ip',
  'iptables',
  'nft',
  'conntrack',
  'dnsmasq',
  'docker-registry',
  'htpasswd',
];

function requirePrograms(names: string[]): void {
  const folders = process.env.PATH.split(delimiter);
  const missing = names.filter((name) => !folders.some((folder) => existsSync(join(folder, name))));
  if (missing.length > 0) throw new Error(`Missing from PATH: ${missing.join(', ')}. .ci/packages installs them.`);
}

async function inThrowawayCluster(settings: object): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'slipway-cluster-'));
  // Pods run as other users, and reach their volumes through it.
  chmodSync(folder, 0o711);
  const cgroups = makeCgroups(basename(folder));
  try {
    const command = [process.execPath, join(import.meta.dirname, 'inside.ts'), JSON.stringify({ ...settings, folder })];
    const args = [
      join(import.meta.dirname, 'isolate.sh'),
      ...cgroups.map((each) => `${each.mount}:${each.folder}`),
      '--',
      ...command,
    ];
    const isolated = spawn('bash', args, { cwd: root, stdio: 'inherit' });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => isolated.kill('SIGKILL'));
    const [code] = await once(isolated, 'exit');
    if (code !== 0) throw new Error('The cluster tests did not pass.');
  } finally {
    await removeCgroups(cgroups);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

await main(async (args) => {
  const { SLIPWAY_TEST_KUBECONFIG: given, SLIPWAY_TEST_LOAD_IMAGE: loader } = process.env;
  if (given && !loader) {
    throw new Error('Set SLIPWAY_TEST_LOAD_IMAGE to a command that loads an archive, like "kind load image-archive".');
  }
  requirePrograms(given ? FOR_IMAGES : [...FOR_IMAGES, ...FOR_A_CLUSTER]);
  process.env.PATH = [...(await buildTools()), process.env.PATH].join(delimiter);
  const archives = await buildImages();
  await downloadWheels();
  const vitest = ['run', '--config', 'e2e/cluster/vitest.config.ts', ...args];
  if (!given) return inThrowawayCluster({ archives, vitest, hold: args.includes('--hold') });
  for (const archive of archives) await run('sh', ['-c', `${loader} "$1"`, 'sh', archive]);
  await run('vitest', vitest);
});
