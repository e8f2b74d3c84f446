import { configFromMetadata, type ModelConfig } from '@slipway/inference/config';
import type { TargetRoute } from '@slipway/specs';
import { objectIn, successOf } from '../backends/replies.ts';
import { serverPath } from '../oip/backend.ts';
import type { Call } from '../serving/contract.ts';

const known = new WeakMap<TargetRoute, object>();

/** Whether its `generate` routes take `text_input`. Such a server is Triton, or is written to pass for it. */
export function speaksTriton({ traits }: TargetRoute): boolean {
  return traits.protocol === 'oip' && traits.generate === 'text';
}

async function ownConfig(call: Call): Promise<object> {
  const reply = await call.send((target) => ({ method: 'GET', path: serverPath(target, '/config') }));
  if (reply.status === 404) return {};
  return JSON.parse(JSON.stringify(objectIn(successOf(reply, call.deployment.name))));
}

/** Triton's own configuration, and for other servers one made from their metadata. */
export async function configOf(call: Call): Promise<ModelConfig> {
  const target = await call.choose();
  const { name } = call.deployment;
  const made = configFromMetadata(name, await call.metadata());
  if (!speaksTriton(target)) return made;
  const own = known.get(target) ?? (await ownConfig(call));
  known.set(call.target, own);
  return { ...made, ...own, name };
}
