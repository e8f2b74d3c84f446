import { isRecord } from '@slipway/inference/json';
import { SELDON_METADATA, seldonMetadataIn } from '../backends/seldon.ts';
import type { Call, Metadata } from '../serving/contract.ts';

/** Slipway's MLServer runtimes pass on the model's `metadata.yaml` in this parameter, as JSON. */
function documentIn(parameters: unknown): Metadata {
  try {
    const document: unknown = JSON.parse((parameters as { seldon_metadata: string }).seldon_metadata);
    return isRecord(document) ? document : {};
  } catch {
    return {};
  }
}

async function serversWord(call: Call): Promise<Metadata> {
  if ((await call.choose()).traits.protocol === 'seldon') {
    return seldonMetadataIn(await call.send(() => SELDON_METADATA), call.deployment.name);
  }
  const { parameters, ...metadata } = await call.metadata();
  return { ...metadata, ...documentIn(parameters) };
}

/** What the model says of itself, even its name, and over that `MODEL_METADATA`, key by key. */
export async function modelMetadata(call: Call): Promise<Metadata> {
  const own = await serversWord(call);
  const { deployment, target } = call;
  const defaults = {
    name: deployment.name,
    versions: [String(target.revision)],
    platform: '',
    inputs: [],
    outputs: [],
  };
  return { ...defaults, ...own, ...target.metadata };
}

/** A deployment is a graph of one model. */
export async function graphMetadata(call: Call): Promise<Metadata> {
  const model = await modelMetadata(call);
  const { name } = call.deployment;
  return { name, models: { [name]: model }, graphinputs: model.inputs, graphoutputs: model.outputs };
}
