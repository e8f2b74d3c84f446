/**
 * An open first dimension does not make a model row-wise: a softmax over it, or a batch's mean, would mix callers' data.
 * So the first batches are run both joined and apart, and joining is trusted only once the two have agreed.
 */
import type { InferRequest, Tensor } from './tensor.ts';

/** A larger batch may take another kernel, which rounds differently. */
const TOLERANCES: Partial<Record<Tensor['datatype'], number>> = { FP16: 1e-2, FP32: 1e-4, FP64: 1e-9 };

function agree(left: Tensor, right: Tensor | undefined, tolerance: number): boolean {
  if (String(left.shape) !== String(right?.shape)) return false;
  const [ours, theirs] = [left.data, right?.data] as [ArrayLike<number>, ArrayLike<number>];
  let largest = 0;
  for (let index = 0; tolerance > 0 && index < ours.length; index++) {
    if (Number.isFinite(ours[index])) largest = Math.max(largest, Math.abs(ours[index] as number));
  }
  return Array.prototype.every.call(ours, (value: number, index: number) => {
    const other = theirs[index] as number;
    return Object.is(value, other) || (tolerance > 0 && Math.abs(value - other) <= tolerance * largest);
  });
}

export function sameAnswer(apart: Tensor[], joined: Tensor[]): boolean {
  return apart.every((tensor, index) => agree(tensor, joined[index], TOLERANCES[tensor.datatype] ?? 0));
}

/** Copies of one request can hide the mixing, as they leave a mean unchanged. Agreement on them vouches only for such. */
export function varietyOf([first, ...rest]: InferRequest[]): 'copies' | 'mixed' {
  const isCopy = ({ inputs }: InferRequest): boolean =>
    inputs.every((input, index) => agree(input, first?.inputs[index], 0));
  return rest.every(isCopy) ? 'copies' : 'mixed';
}
