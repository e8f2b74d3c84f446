import { describeCompute } from '@slipway/compute/test/contract';
import { BARE_IMAGE, node, POD_NODE, useInstallation } from './support/compute.ts';

// In an image with nothing but a static shell, which shows that the runner needs nothing of it.
describeCompute('KubernetesCompute', {
  connect: useInstallation().connect,
  gatewayHost: node.ownAddress,
  image: BARE_IMAGE,
  node: POD_NODE,
});
