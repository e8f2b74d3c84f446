import { randomUUID } from 'node:crypto';
import { makeCertificate } from '../support/certificates.ts';
import { kubectl } from '../support/kubectl.ts';
import { until } from '../support/until.ts';
import { type Daemons, flags, NODE_ADDRESS, SERVICE_RANGE } from './daemons.ts';

/** Starts etcd, the API server with RBAC, the controllers and the scheduler. Returns an administrator's kubeconfig. */
export async function startControlPlane(daemons: Daemons): Promise<string> {
  const { certificateFile, keyFile } = makeCertificate(daemons.folder, 'apiserver', [NODE_ADDRESS, '10.96.0.1']);
  const token = randomUUID();
  const kubeconfig = daemons.write('kubeconfig', {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [
      { name: 'test', cluster: { server: `https://${NODE_ADDRESS}:6443`, 'certificate-authority': certificateFile } },
    ],
    users: [{ name: 'admin', user: { token } }],
    contexts: [{ name: 'test', context: { cluster: 'test', user: 'admin' } }],
    'current-context': 'test',
  });
  process.env.SLIPWAY_TEST_KUBECONFIG = kubeconfig;

  daemons.start('etcd', flags({ 'data-dir': daemons.path('etcd'), 'unsafe-no-fsync': true }));
  daemons.start(
    'kube-apiserver',
    flags({
      'etcd-servers': 'http://127.0.0.1:2379',
      'advertise-address': NODE_ADDRESS,
      'service-cluster-ip-range': SERVICE_RANGE,
      'tls-cert-file': certificateFile,
      'tls-private-key-file': keyFile,
      'token-auth-file': daemons.write('tokens.csv', `${token},admin,admin,system:masters\n`),
      'authorization-mode': 'RBAC',
      'enable-admission-plugins': 'OwnerReferencesPermissionEnforcement',
      'service-account-issuer': 'https://kubernetes.default.svc',
      'service-account-key-file': certificateFile,
      'service-account-signing-key-file': keyFile,
      'kubelet-preferred-address-types': 'InternalIP',
    }),
  );
  await until('the API server', () => kubectl(['get', '--raw', '/readyz']));

  const common = { kubeconfig, 'leader-elect': false, 'secure-port': 0 };
  daemons.start('kube-scheduler', flags(common));
  daemons.start(
    'kube-controller-manager',
    flags({ ...common, 'root-ca-file': certificateFile, 'flex-volume-plugin-dir': daemons.path('volume-plugins') }),
  );
  return kubeconfig;
}
