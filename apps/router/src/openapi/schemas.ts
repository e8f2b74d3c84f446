/** The JSON Schemas of a model's requests and replies. */
import { type Datatype, datatypes, isFloat, type Signature, type TensorMetadata } from '@slipway/inference';

type Schema = Record<string, unknown>;

const text = { type: 'string' };
const parameters = { type: 'object', description: 'Passed on as they are.' };
const list = (items: Schema): Schema => ({ type: 'array', items });
const object = (properties: Record<string, Schema>, required: string[] = []): Schema => ({
  type: 'object',
  properties,
  required,
});

function valueSchema(datatype: Datatype): Schema {
  if (datatype === 'BYTES') return text;
  if (datatype === 'BOOL') return { type: 'boolean' };
  return isFloat(datatype) ? { type: ['number', 'null'] } : { type: 'integer' };
}

function tensorSchema(declared?: TensorMetadata): Schema {
  const size = { type: 'integer', minimum: 0 };
  const sizes = declared?.shape.map((fixed) => (fixed === -1 ? size : { const: fixed })) ?? [];
  const { length } = sizes;
  const value = declared ? { anyOf: [valueSchema(declared.datatype), { type: 'array' }] } : {};
  return object(
    {
      name: declared ? { const: declared.name } : text,
      datatype: declared ? { const: declared.datatype } : { enum: datatypes },
      shape: length > 0 ? { type: 'array', prefixItems: sizes, minItems: length, maxItems: length } : list(size),
      data: { ...list(value), description: 'In row-major order, flat or nested. Null is NaN.' },
      parameters,
    },
    ['name', 'datatype', 'shape', 'data'],
  );
}

function tensorsSchema(declared: TensorMetadata[]): Schema {
  return list(declared.length > 0 ? { anyOf: declared.map(tensorSchema) } : tensorSchema());
}

export function schemasOf({ inputs, outputs }: Signature): Record<string, Schema> {
  const outputName = outputs.length > 0 ? { enum: outputs.map(({ name }) => name) } : text;
  const reply = { model_name: text, model_version: text, id: text };
  const array = object({
    names: list(text),
    ndarray: { type: 'array' },
    tensor: object({ shape: list({ type: 'integer' }), values: list({ type: ['number', 'null'] }) }),
  });
  return {
    InferRequest: object(
      {
        id: text,
        parameters,
        inputs: tensorsSchema(inputs),
        outputs: list(object({ name: outputName, parameters }, ['name'])),
      },
      ['inputs'],
    ),
    InferResponse: object({ ...reply, parameters, outputs: tensorsSchema(outputs) }, ['model_name', 'outputs']),
    GenerateRequest: object({ id: text, text_input: text, parameters }, ['text_input']),
    GenerateResponse: object({ ...reply, text_output: text }, ['model_name']),
    SeldonMessage: object({
      meta: { type: 'object' },
      data: array,
      strData: text,
      binData: { ...text, contentEncoding: 'base64' },
      jsonData: {},
    }),
    Error: object({ error: text }, ['error']),
    Object: { type: 'object' },
  };
}
