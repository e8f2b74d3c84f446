/** The Go programs that the tests need, built once for each version. */
import { execFileSync } from 'node:child_process';
import { hash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, secondsSince } from '../../../scripts/workspace.ts';

export const cacheFolder = join(root, '.cache', 'cluster');

const MODULE = join(root, 'e2e', 'cluster', 'tools');
const FLAGS = ['-trimpath', '-buildvcs=false', '-gcflags=all=-dwarf=false'];
const env = { CGO_ENABLED: '0' };

/** Apart from the module, since their dependencies would replace those that Kubernetes was released with. */
const PROGRAMS = {
  versitygw: { module: 'github.com/versity/versitygw@v1.8.0', main: './cmd/versitygw' },
  helmfile: { module: 'github.com/helmfile/helmfile@v1.8.0', main: '.' },
};

const GATEWAY_API = 'sigs.k8s.io/gateway-api@v1.4.0';

function download(module: string): string {
  return JSON.parse(execFileSync('go', ['mod', 'download', '-json', module], { encoding: 'utf8' })).Dir;
}

async function cached(name: string, identity: string, build: (folder: string) => Promise<void>): Promise<string> {
  const folder = join(cacheFolder, 'tools', `${name}-${hash('sha256', identity).slice(0, 12)}`);
  if (existsSync(folder)) return folder;
  console.log(`Building ${name} from source. This happens once.`);
  const started = performance.now();
  rmSync(`${folder}.draft`, { recursive: true, force: true });
  mkdirSync(`${folder}.draft`, { recursive: true });
  await build(`${folder}.draft`);
  renameSync(`${folder}.draft`, folder);
  console.log(`Built ${name} in ${secondsSince(started)}`);
  return folder;
}

/** Without these, each program would call itself v0.0.0, and charts could not ask for a version. */
function versionFlags(goMod: string): string {
  const [, version, minor] = /k8s\.io\/kubernetes (v1\.(\d+)\.\d+)/.exec(goMod);
  const values = Object.entries({ gitVersion: version, gitMajor: 1, gitMinor: minor });
  const flags = values.map(([name, value]) => `-X k8s.io/component-base/version.${name}=${value}`);
  return [...flags, `-X helm.sh/helm/v3/pkg/chartutil.k8sVersionMinor=${minor}`].join(' ');
}

function buildKubernetes(): Promise<string> {
  const [goMod, ...others] = ['go.mod', 'go.sum', 'pause/main.go'].map((file) =>
    readFileSync(join(MODULE, file), 'utf8'),
  );
  return cached('kubernetes', [goMod, versionFlags(goMod), ...others].join(), async (folder) => {
    const args = ['build', ...FLAGS, '-ldflags', `-s -w ${versionFlags(goMod)}`, '-o', `${folder}/`, 'tool'];
    await run('go', args, { cwd: MODULE, env, quiet: true });
    renameSync(join(folder, 'server'), join(folder, 'etcd'));
    renameSync(join(folder, 'cmd'), join(folder, 'kube-network-policies'));
  });
}

/** The file that defines the kind HTTPRoute. */
export async function fetchRouteDefinition(): Promise<string> {
  const file = 'gateway.networking.k8s.io_httproutes.yaml';
  const copy = async (to: string) =>
    copyFileSync(join(download(GATEWAY_API), 'config/crd/standard', file), join(to, file));
  return join(await cached('gateway-api', GATEWAY_API, copy), file);
}

/** Returns the folders to put on PATH, that of Kubernetes first. */
export async function buildTools(): Promise<string[]> {
  // Now, since there is no route out of the cluster.
  await fetchRouteDefinition();
  const folders = [await buildKubernetes()];
  for (const [name, { module, main }] of Object.entries(PROGRAMS)) {
    // In its own folder, because `go install` refuses a module that has `replace` lines.
    const build = (folder: string) => {
      const cwd = download(module);
      return run('go', ['build', ...FLAGS, '-ldflags', '-s -w', '-o', `${folder}/`, main], { cwd, env, quiet: true });
    };
    folders.push(await cached(name, module, build));
  }
  return folders;
}
