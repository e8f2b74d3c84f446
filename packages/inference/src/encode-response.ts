import type { InferResponse, Tensor } from './tensor.ts';

function encodeData({ datatype, data }: Tensor): string {
  if (datatype === 'BYTES') return JSON.stringify(data);
  if (datatype === 'BOOL') return JSON.stringify(Array.from(data as Uint8Array, Boolean));
  const values = data.join(',');
  // JSON has no way to write these.
  return `[${datatype.startsWith('FP') ? values.replace(/NaN|-?Infinity/g, 'null') : values}]`;
}

/** Written by hand because `JSON.stringify` knows neither bigints nor typed arrays. */
export function encodeTensor(tensor: Tensor): string {
  const { name, datatype, shape, parameters } = tensor;
  return `${JSON.stringify({ name, datatype, shape, parameters }).slice(0, -1)},"data":${encodeData(tensor)}}`;
}

export function encodeResponse(model: { name: string; version: string }, { id, outputs }: InferResponse): string {
  const head = JSON.stringify({ model_name: model.name, model_version: model.version, id });
  return `${head.slice(0, -1)},"outputs":[${outputs.map(encodeTensor).join(',')}]}`;
}
