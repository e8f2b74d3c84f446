import { KubernetesCompute, type KubernetesComputeOptions } from '@slipway/compute/kubernetes';
import { Driver, launchOf } from '@slipway/compute/test/support/driver';
import { StandInGateway } from '@slipway/compute/test/support/gateway';
import { afterAll, afterEach, onTestFinished } from 'vitest';
import { unique } from '../../support/projects.ts';
import { IMAGE_REPOSITORY, IMAGE_TAG, imageAddress } from './images.ts';
import { findNode, get, kubeconfig, kubectl } from './kubectl.ts';

export const node = await findNode();
export const BARE_IMAGE = { address: imageAddress('bare') };
/** The bare image has no Node of its own, so test servers borrow the runner's. */
export const POD_NODE = '/slipway/runner/node';

/** An installation that is the test file's own, and whose namespaces go with it. */
export function useInstallation() {
  const name = unique('test');
  afterAll(async () => {
    await kubectl(['delete', 'namespaces', '--selector', `slipway/installation=${name}`, '--wait=false']);
  });
  function connect(gatewayUrl: string, changes = {}, options: Partial<KubernetesComputeOptions> = {}) {
    const images = { imageRepository: IMAGE_REPOSITORY, imageTag: IMAGE_TAG, pullSecrets: [] };
    const installation = { name, namespace: `${name}--platform`, gatewayUrl, ...images, ...changes };
    return KubernetesCompute.connect({ installation, kubeconfig: kubeconfig(), ...options });
  }
  return { name, connect };
}

/** A KubernetesCompute on the real cluster, with a stand-in for the gateway. */
export async function useCompute() {
  const { name, connect } = useInstallation();
  const gateway = await new StandInGateway(node.ownAddress).start();
  const driver = await Driver.watching(await connect(gateway.url));
  const { compute } = driver;
  afterEach(async () => {
    for (const attempt of await compute.list()) await compute.remove(attempt);
  });
  afterAll(() => Promise.all([compute.close(), gateway.stop()]).then(() => {}));

  const namespaceOf = (group: string) => `${name}--${group}`;
  return {
    driver,
    compute,
    namespaceOf,
    prepare: (plan, changes = {}) => launchOf(gateway, plan, { image: BARE_IMAGE, ...changes }),
    /** For one test, with other settings. */
    async anotherWorker(changes = {}, options = {}) {
      const other = await Driver.watching(await connect(gateway.url, changes, options));
      onTestFinished(() => other.compute.close());
      return other;
    },
    podsOf: async ({ name, group }) =>
      (await get('pods', '-n', namespaceOf(group), '-l', `slipway/attempt=${name}`)).items,
    obstacleOf: (launch, reason: string) =>
      driver.until(launch, async () => {
        const { obstacle } = await compute.inspectTask(launch);
        return obstacle?.reason === reason && obstacle;
      }),
  };
}

export const placed = (changes: object) => ({
  placement: {
    requests: { millicores: 10 },
    gpuResource: 'nvidia.com/gpu',
    nodeSelector: {},
    tolerations: [],
    ...changes,
  },
});
