/** Runs in the namespaces that isolate.sh made: starts the cluster, then the tests. Its end is the cluster's. */
import { main, run, secondsSince } from '../../../scripts/workspace.ts';
import { startControlPlane } from './control-plane.ts';
import { Daemons } from './daemons.ts';
import { startDns } from './dns.ts';
import { startContainerd, startNode } from './node.ts';
import { startRegistry } from './registry.ts';

await main(async ([settings]) => {
  const { folder, archives, hold, vitest } = JSON.parse(settings);
  const started = performance.now();
  const daemons = new Daemons(folder);
  const [kubeconfig] = await Promise.all([startControlPlane(daemons), startContainerd(daemons, archives)]);
  await startDns(daemons, kubeconfig);
  await Promise.all([startNode(daemons, kubeconfig), startRegistry(daemons)]);
  console.log(`The cluster is up after ${secondsSince(started)}. Its logs are in ${folder}.`);

  const env = { SLIPWAY_TEST_KUBECONFIG: kubeconfig, SLIPWAY_TEST_THROWAWAY: '1' };
  if (hold) {
    const variables = Object.entries({ ...env, KUBECONFIG: kubeconfig, PATH: process.env.PATH });
    daemons.write('env', variables.map(([name, value]) => `export ${name}='${value}'\n`).join(''));
    console.log(
      `Ctrl-C removes it. To work in it:\n  nsenter --all --wd=. -t "$(pgrep -f ${folder}/kubelet.json)" bash --rcfile ${folder}/env`,
    );
    return;
  }
  await run('vitest', vitest, { env });
  process.exit(0);
});
