/** What a model's own files say of it: MLflow's `MLmodel`, and pip's `requirements.txt`. */
import { parse } from 'yaml';
import { z } from 'zod';
import { messageOf, SlipwayError } from './errors.ts';
import { decodeText } from './text.ts';
import { check, describeProblem } from './validate.ts';

export interface SignatureField {
  name: string | null;
  type: string;
  /** Of a tensor. -1 is any size. */
  shape: number[] | null;
  required: boolean;
}

export type Signature = Record<'inputs' | 'outputs' | 'params', SignatureField[]>;

export interface ModelFacts {
  flavors?: string[];
  signature?: Signature;
  requirements?: string[];
  /** Why a part could not be read. */
  problem?: string;
}

function textOf(bytes: Uint8Array, file: string): string {
  try {
    return decodeText(bytes, file);
  } catch (error) {
    if (!(error instanceof SlipwayError)) throw error;
    // An accent in a comment, saved by an older Windows editor.
    return new TextDecoder('windows-1252').decode(bytes).replace(/\r+\n?/g, '\n');
  }
}

/** No-break spaces come of pasting from a page. */
const parseYaml = (text: string): unknown =>
  parse(text.replaceAll('\u00a0', ' '), { logLevel: 'error', uniqueKeys: false });

/** Python's JSON may hold a bare NaN or Infinity. */
const parseJson = (text: string): unknown =>
  JSON.parse(
    text.replace(/("[^"\\]*(?:\\.[^"\\]*)*"?)|NaN|-?Infinity/g, (_, quoted) => quoted ?? 'null').trim() || 'null',
  );

const shapeSchema = z.array(z.int32()).nullish();
const fieldSchema = z
  .object({
    name: z.union([z.string(), z.number().transform(String)]).nullish(),
    type: z.string().optional(),
    dtype: z.string().optional(),
    required: z.boolean().optional(),
    optional: z.boolean().optional(),
    default: z.unknown().optional(),
    shape: shapeSchema,
    items: z.object({ type: z.string() }).optional(),
    'tensor-spec': z.object({ dtype: z.string(), shape: shapeSchema }).optional(),
  })
  .transform(({ name = null, items, 'tensor-spec': tensor, ...field }): SignatureField => {
    const type = tensor?.dtype ?? field.type ?? field.dtype ?? 'any';
    return {
      name,
      type: items ? `${type}<${items.type}>` : type,
      shape: tensor?.shape ?? field.shape ?? null,
      required: field.required ?? !(field.optional || field.default !== undefined),
    };
  });

/** MLflow writes each list as JSON text. */
const fieldsSchema = z.preprocess(
  (value) => (typeof value === 'string' ? parseJson(value) : value) ?? [],
  z.array(fieldSchema),
);
const signedSchema = z.object({
  signature: z.object({ inputs: fieldsSchema, outputs: fieldsSchema, params: fieldsSchema }).nullish(),
});
const flavoredSchema = z.object({ flavors: z.record(z.string(), z.unknown()) });

/** What can be read is given, even if the rest cannot. */
export function readMlModel(bytes: Uint8Array): ModelFacts {
  const facts: ModelFacts = {};
  try {
    const document = parseYaml(textOf(bytes, 'MLmodel'));
    const flavored = check(flavoredSchema, document);
    facts.flavors = Object.keys(flavored.value?.flavors ?? {}).sort();
    const signed = check(signedSchema, document);
    if (signed.value?.signature) facts.signature = signed.value.signature;
    const [problem] = flavored.problems ?? signed.problems ?? [];
    return problem ? { ...facts, problem: `MLmodel: ${describeProblem(problem)}` } : facts;
  } catch (error) {
    const where = facts.flavors ? 'MLmodel: signature' : 'MLmodel';
    return { ...facts, problem: `${where}: ${messageOf(error).split('\n', 1).join().replace(/:$/, '.')}` };
  }
}

/** Without comments, hashes, and options other than those that name more to install. */
export function readRequirements(bytes: Uint8Array): ModelFacts {
  const text = textOf(bytes, 'requirements.txt');
  if (text.includes('\0')) return { problem: 'requirements.txt: it is not text.' };
  const lines = text
    .split('\n')
    .map((line) => line.replace(/(^|\s)#.*/s, '').trim())
    .join('\n')
    .replace(/\\(\n|$)/g, ' ')
    .split('\n')
    .map((line) =>
      line
        .replace(/\s--hash[= ]\S+/g, '')
        .replace(/\s+/g, ' ')
        .trim(),
    );
  return { requirements: lines.filter((line) => /^([^-]|-[er]|--(editable|requirement)\b)/.test(line)) };
}
