/**
 * An open first dimension does not make a model row-wise: a softmax over it, or a batch's mean, would mix callers' data.
 * So the first batches are run both joined and apart, and joining is trusted only once the two have agreed.
 */
import { kindOf } from './batcher-rows.ts';
import type { InferRequest, Tensor } from './tensor.ts';

/** A larger batch may take another kernel, which rounds differently. */
const TOLERANCES: Partial<Record<Tensor['datatype'], number>> = { BF16: 5e-2, FP16: 1e-2, FP32: 1e-4, FP64: 1e-9 };

function agree(left: Tensor, right: Tensor | undefined, tolerance: number): boolean {
  if (String(left.shape) !== String(right?.shape)) return false;
  const [ours, theirs] = [left.data, right?.data] as [ArrayLike<number>, ArrayLike<number>];
  let largest = 0;
  for (let index = 0; tolerance > 0 && index < ours.length; index++) {
    if (Number.isFinite(ours[index])) largest = Math.max(largest, Math.abs(ours[index] as number));
  }
  return Array.prototype.every.call(ours, (value: number, index: number) => {
    const other = theirs[index] as number;
    if (typeof value === 'object' && typeof other === 'object') return Buffer.compare(value, other) === 0;
    return Object.is(value, other) || (tolerance > 0 && Math.abs(value - other) <= tolerance * largest);
  });
}

export function sameAnswer(apart: Tensor[], joined: Tensor[]): boolean {
  return (
    apart.length === joined.length &&
    apart.every((tensor, index) => agree(tensor, joined[index], TOLERANCES[tensor.datatype] ?? 0))
  );
}

/** Copies of one request can hide the mixing, as they leave a mean unchanged. Agreement on them vouches only for such. */
function varietyOf([first, ...rest]: InferRequest[]): 'copies' | 'mixed' {
  const isCopy = ({ inputs }: InferRequest): boolean =>
    inputs.every((input, index) => agree(input, first?.inputs[index], 0));
  return rest.every(isCopy) ? 'copies' : 'mixed';
}

const MAX_KINDS = 256;

/** How often joining has proved right, for each kind of request: one output may be row-wise where another is not. */
export class RowEvidence {
  readonly #needed: number;
  readonly #byKind = new Map<string, { copies: number; mixed: number; misfit: boolean }>();
  #anyMisfit = false;

  constructor(needed: number) {
    this.#needed = needed;
  }

  suffices(batch: InferRequest[]): boolean {
    if (this.#needed === 0) return true;
    const agreed = this.#of(batch[0] as InferRequest);
    return agreed.mixed >= this.#needed || agreed[varietyOf(batch)] >= this.#needed;
  }

  noteAgreement(batch: InferRequest[]): void {
    this.#of(batch[0] as InferRequest)[varietyOf(batch)]++;
  }

  /** The model does not answer this kind of request with one row for each row. */
  noteMisfit(request: InferRequest): void {
    this.#anyMisfit = true;
    this.#of(request).misfit = true;
  }

  isMisfit(request: InferRequest): boolean {
    return this.#anyMisfit && (this.#byKind.get(kindOf(request))?.misfit ?? false);
  }

  #of(request: InferRequest): { copies: number; mixed: number; misfit: boolean } {
    const kind = kindOf(request);
    const known = this.#byKind.get(kind);
    if (known) return known;
    if (this.#byKind.size >= MAX_KINDS) this.#byKind.delete(this.#byKind.keys().next().value as string);
    const fresh = { copies: 0, mixed: 0, misfit: false };
    this.#byKind.set(kind, fresh);
    return fresh;
  }
}
