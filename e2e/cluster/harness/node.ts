import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { run } from '../../../scripts/workspace.ts';
import { imageAddress } from '../support/images.ts';
import { apply, get, kubectl } from '../support/kubectl.ts';
import { until } from '../support/until.ts';
import { type Daemons, flags, NODE_ADDRESS, POD_RANGE } from './daemons.ts';

const SOCKET = '/run/containerd/containerd.sock';
const NODE_NAME = 'slipway-test';
const VOLUMES = 8;

export const ctr = (...args: string[]) =>
  run('ctr', ['--address', SOCKET, '--namespace', 'k8s.io', ...args], { quiet: true });

export async function startContainerd(daemons: Daemons, archives: string[]): Promise<void> {
  mkdirSync(daemons.path('cni'));
  const ipam = { type: 'host-local', subnet: POD_RANGE, routes: [{ dst: '0.0.0.0/0' }] };
  daemons.write('cni/pods.conflist', {
    cniVersion: '1.0.0',
    name: 'pods',
    plugins: [{ type: 'bridge', bridge: 'pods', isGateway: true, hairpinMode: true, ipam }],
  });
  const config = `version = 2
root = "${daemons.path('containerd')}"
disabled_plugins = ["io.containerd.internal.v1.opt"]
[plugins."io.containerd.grpc.v1.cri"]
sandbox_image = "${imageAddress('pause')}"
# Lowering an OOM score takes CAP_SYS_RESOURCE, which root in a sandbox may lack.
restrict_oom_score_adj = true
disable_apparmor = true
cni = { bin_dir = "/usr/lib/cni", conf_dir = "${daemons.path('cni')}" }
registry = { config_path = "${daemons.path('registries')}" }
`;
  daemons.start('containerd', flags({ config: daemons.write('containerd.toml', config) }));
  await until('containerd', () => ctr('version').then(() => true));
  for (const archive of archives) await ctr('images', 'import', archive);
}

/** Nothing provisions volumes here, so there are some to claim. */
function makeVolume(daemons: Daemons, name: string): object {
  mkdirSync(daemons.path(name));
  const onNode = { key: 'kubernetes.io/hostname', operator: 'In', values: [NODE_NAME] };
  return {
    apiVersion: 'v1',
    kind: 'PersistentVolume',
    metadata: { name },
    spec: {
      capacity: { storage: '100Gi' },
      accessModes: ['ReadWriteOnce'],
      local: { path: daemons.path(name) },
      nodeAffinity: { required: { nodeSelectorTerms: [{ matchExpressions: [onNode] }] } },
    },
  };
}

/** It expects to be a pod, so it is given a pod's files, in the namespace's own /run. */
async function enforceNetworkPolicies(daemons: Daemons, kubeconfig: string): Promise<void> {
  const { clusters, users } = JSON.parse(readFileSync(kubeconfig, 'utf8'));
  const account = '/run/secrets/kubernetes.io/serviceaccount';
  cpSync(clusters[0].cluster['certificate-authority'], `${account}/ca.crt`);
  writeFileSync(`${account}/token`, users[0].user.token);
  const server = { KUBERNETES_SERVICE_HOST: NODE_ADDRESS, KUBERNETES_SERVICE_PORT: '6443' };
  daemons.start('kube-network-policies', flags({ 'disable-nri': true, 'netfilter-bug-1766-fix': false }), server);
  // Its own rules need nftables' queue, which not every kernel has. This one hands it every new connection of a pod.
  const rule = '-t mangle -A FORWARD -m conntrack --ctstate NEW -j NFQUEUE --queue-num 100';
  await run('iptables', rule.split(' '));
}

export async function startNode(daemons: Daemons, kubeconfig: string): Promise<void> {
  const kubelet = daemons.write('kubelet.json', {
    apiVersion: 'kubelet.config.k8s.io/v1beta1',
    kind: 'KubeletConfiguration',
    containerRuntimeEndpoint: `unix://${SOCKET}`,
    authentication: { anonymous: { enabled: true }, webhook: { enabled: false } },
    authorization: { mode: 'AlwaysAllow' },
    clusterDNS: [NODE_ADDRESS],
    clusterDomain: 'cluster.local',
    resolvConf: '',
    hairpinMode: 'none',
    failSwapOn: false,
    failCgroupV1: false,
    oomScoreAdj: 0,
    volumePluginDir: daemons.path('volume-plugins'),
    // The machine's disk is not the cluster's to manage, and no image could be pulled again.
    evictionHard: { 'memory.available': '100Mi' },
    volumeStatsAggPeriod: '5s',
    imageGCHighThresholdPercent: 100,
  });
  daemons.start(
    'kubelet',
    flags({ kubeconfig, config: kubelet, 'root-dir': daemons.path('kubelet'), 'node-ip': NODE_ADDRESS }),
  );
  await until('the node', async () => (await get('nodes')).items.length > 0);

  const untuned = {
    'conntrack-max-per-core': 0,
    'conntrack-tcp-timeout-established': 0,
    'conntrack-tcp-timeout-close-wait': 0,
    'oom-score-adj': 0,
  };
  daemons.start('kube-proxy', flags({ kubeconfig, 'cluster-cidr': POD_RANGE, ...untuned }));
  await enforceNetworkPolicies(daemons, kubeconfig);
  await apply(...Array.from({ length: VOLUMES }, (_, index) => makeVolume(daemons, `volume-${index}`)));
  await kubectl(['wait', '--for=condition=Ready', `node/${NODE_NAME}`, '--timeout=120s']);
}
