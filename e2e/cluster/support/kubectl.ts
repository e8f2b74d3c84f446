import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const kubeconfig = (): string => process.env.SLIPWAY_TEST_KUBECONFIG;

/** Whether the tests made the cluster. Only then are there a private registry and enforced network policies for sure. */
export const isThrowaway = (): boolean => process.env.SLIPWAY_TEST_THROWAWAY === '1';

/** Runs a program against the tests' cluster and no other, and returns what it printed. */
export function tool(program: string, args: string[], input = '', variables: NodeJS.ProcessEnv = {}): Promise<string> {
  const env = {
    ...process.env,
    KUBECONFIG: kubeconfig(),
    KUBECACHEDIR: join(tmpdir(), 'slipway-kube-cache'),
    ...variables,
  };
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, maxBuffer: 2 ** 26 }, (error, stdout) =>
      error ? reject(Object.assign(error, { stdout, message: error.message + stdout })) : resolve(stdout),
    )
      .stdin.on('error', () => {})
      .end(input);
  });
}

export const kubectl = (args: string[], input?: string) => tool('kubectl', args, input);
export const get = async (...args: string[]) => JSON.parse(await kubectl(['get', '--output=json', ...args]));
export const apply = (...items: object[]) =>
  kubectl(['apply', '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));

/** The first node that a kubelet runs, and the addresses at which it and this machine reach each other. */
export async function findNode(): Promise<{ name: string; address: string; ownAddress: string }> {
  const { metadata, status } = (await get('nodes')).items.find((node) => node.status.nodeInfo.kubeletVersion);
  const { address } = status.addresses.find(({ type }) => type === 'InternalIP');
  // Connecting a UDP socket sends nothing, but picks the route.
  const socket = createSocket('udp4');
  socket.connect(9, address);
  await once(socket, 'connect');
  const ownAddress = socket.address().address;
  socket.close();
  return { name: metadata.name, address, ownAddress };
}

/** Makes the node claim devices that it does not have, which is all that the scheduler goes by. Returns how to undo that. */
export async function advertise(node: string, resource: string, count: number): Promise<() => Promise<unknown>> {
  const { capacity } = (await get('node', node)).status;
  if (Number(capacity[resource])) throw new Error(`The node has a real ${resource}. These tests need one without.`);
  const set = (value: string | null) => {
    const status = { capacity: { [resource]: value }, allocatable: { [resource]: value } };
    return kubectl(['patch', 'node', node, '--subresource=status', '--type=merge', '-p', JSON.stringify({ status })]);
  };
  await set(String(count));
  return () => set(null);
}
