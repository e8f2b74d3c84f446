import { spawn } from 'node:child_process';
import { Resolver } from 'node:dns/promises';
import { createInterface } from 'node:readline';
import { until } from '../support/until.ts';
import { type Daemons, flags, NODE_ADDRESS } from './daemons.ts';

const LINE = '{.metadata.name}.{.metadata.namespace}.svc.cluster.local {.spec.clusterIP}{"\\n"}';

/** Gives each Service that has an address its name, through dnsmasq. */
export async function startDns(daemons: Daemons, kubeconfig: string): Promise<void> {
  const hosts = daemons.write('hosts', `${NODE_ADDRESS} dns.test\n`);
  const settings = {
    'conf-file': '/dev/null',
    'addn-hosts': hosts,
    'listen-address': NODE_ADDRESS,
    local: '/#/',
    user: 'root',
  };
  const dnsmasq = daemons.start('dnsmasq', ['--keep-in-foreground', '--no-resolv', '--no-hosts', ...flags(settings)]);

  // Until it answers, the signal that makes it reread its hosts would end it.
  const resolver = new Resolver({ timeout: 1000, tries: 1 });
  resolver.setServers([NODE_ADDRESS]);
  await until('dnsmasq', () => resolver.resolve4('dns.test'));

  const addresses = new Map<string, string>();
  function follow(): void {
    const args = [
      '--kubeconfig',
      kubeconfig,
      'get',
      'services',
      '--all-namespaces',
      '--watch',
      `--output=jsonpath=${LINE}`,
    ];
    const watch = spawn('kubectl', args, { stdio: ['ignore', 'pipe', 'inherit'] }).on('exit', follow);
    createInterface({ input: watch.stdout }).on('line', (line) => {
      const [name, address] = line.split(' ');
      if (address === 'None') return;
      addresses.set(name, address);
      daemons.write('hosts', [...addresses].map(([name, address]) => `${address} ${name}\n`).join(''));
      dnsmasq.kill('SIGHUP');
    });
  }
  follow();
}
