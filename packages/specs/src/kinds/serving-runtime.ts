/** A model server, described as data. The built-in ones are files of this same schema. */
import { z } from 'zod';
import { textSchema } from '../names.ts';
import { serverBackends } from '../protocols/hosting.ts';
import { serverProtocols } from '../protocols/routing.ts';
import { descriptionSchema, grantsSchema } from './grants.ts';
import { addressSchema, pythonRangeSchema, requirementSchema } from './platform.ts';
import { objectNameSchema } from './scheduling.ts';

const patternSchema = z.string().regex(/^!?(?:[^*\0]*\*){0,4}[^*\0]*$/, {
  error: 'must be a path with at most four *, like "model.rds" or "<n>/*.onnx".',
});

/** A pattern, or several that must all hold. */
const layoutSchema = z.union([patternSchema.min(1).max(200), z.array(patternSchema.min(1).max(200)).min(1).max(10)]);
export type Layout = z.infer<typeof layoutSchema>;

const variableSchema = z
  .string()
  .regex(/^(?!SLIPWAY_)[A-Za-z_]\w{0,254}$/, { error: 'must be the name of a variable, not starting with SLIPWAY_.' });
const variablesSchema = z.record(variableSchema, textSchema(32_768));
const commandSchema = z.array(textSchema(65_536)).min(1).max(1000);
const pathSchema = z.string().regex(/^\/[!-~]{0,1023}$/, { error: 'must be a path, like "/healthz".' });
const packageSchema = z.string().regex(/^[a-z0-9]+(-[a-z0-9]+)*$/, { error: 'must be a name, like "scikit-learn".' });

export type ParameterValue = string | number | boolean;

const parameterFields = z.strictObject({
  description: descriptionSchema.optional(),
  type: z.enum(['string', 'number', 'integer', 'boolean']).default('string'),
  choices: z.array(textSchema(256)).min(1).max(100).optional().describe('The values that a string may have.'),
  default: z.union([textSchema(4096), z.number(), z.boolean()]).optional(),
  required: z.boolean().default(false),
  env: variableSchema.optional().describe('A variable that gets its value.'),
  flag: z
    .string()
    .regex(/^--[a-z][\w-]{0,63}$/, { error: 'must be a long option, like "--max-model-len".' })
    .optional()
    .describe('Added to the command as one argument, flag=value. For a boolean, the flag alone if it is true.'),
});
export type RuntimeParameter = z.infer<typeof parameterFields>;

/** What is wrong with a parameter's value, or null. */
export function whyNotValue({ type, choices }: RuntimeParameter, value: ParameterValue): string | null {
  const [fits, words] = {
    string: [typeof value === 'string', 'text'],
    number: [typeof value === 'number', 'a number'],
    integer: [Number.isSafeInteger(value), 'a whole number'],
    boolean: [typeof value === 'boolean', 'true or false'],
  }[type];
  if (!fits) return `must be ${words}.`;
  return choices && !choices.includes(String(value)) ? `must be one of ${choices.join(', ')}.` : null;
}

const parameterSchema = parameterFields.superRefine((parameter, context) => {
  const message = parameter.default === undefined ? null : whyNotValue(parameter, parameter.default);
  if (message) context.addIssue({ code: 'custom', path: ['default'], message });
});

const traitsSchema = z.strictObject({
  protocol: z.enum(serverProtocols).default('oip').describe('What it speaks, over HTTP.'),
  binaryTensors: z.boolean().default(false).describe('It takes and gives the binary tensor extension.'),
  generate: z.enum(['text', 'tensors']).nullable().default(null).describe('What its generate routes take.'),
  streams: z.boolean().default(false).describe('It serves infer_stream.'),
  rowWise: z.boolean().default(false).describe("Each row's answer depends on that row alone, so rows may be batched."),
  metricsPath: pathSchema.nullable().default(null).describe("Where it has Prometheus metrics of the model's."),
});

const imagesSchema = z.strictObject({
  address: addressSchema.optional().describe("Slipway's Python image when left out."),
  gpuAddress: addressSchema.optional().describe('For instance types with a GPU.'),
  pullSecret: objectNameSchema.optional(),
  runAsUser: z.int32().min(0).optional(),
  install: z
    .enum(['never', 'differences', 'always'])
    .default('never')
    .describe('When the environment is built in that image: `differences` is for a model that needs other packages.'),
});

const environmentSchema = z.strictObject({
  python: pythonRangeSchema.optional(),
  requirements: z.array(requirementSchema).max(1000).default([]).describe('Its packages, best as a lock.'),
  needs: z
    .array(requirementSchema)
    .max(1000)
    .optional()
    .describe("What must stay when a model's requirements are followed. All of `requirements` when left out."),
  ignores: z.array(packageSchema).max(100).default([]).describe("Packages of a model's that are not installed."),
  substitutes: z.record(packageSchema, packageSchema).default({}).describe('Smaller builds, for Linux on x86-64.'),
});

export const servingRuntimeSpecSchema = z.strictObject({
  description: descriptionSchema.optional(),
  priority: z.number().default(0).describe('The highest is chosen when several can serve a model.'),
  modelFiles: z.array(layoutSchema).max(100).default([]).describe('The layouts for which it is chosen.'),
  alsoReads: z.array(layoutSchema).max(100).default([]).describe('Those that it serves only when it is named.'),
  singleFiles: z
    .record(
      z.string().regex(/^\.[a-z0-9]{1,16}$/, { error: 'must be an extension in lower case, like ".rds".' }),
      z.string().regex(/^\w[\w.-]{0,99}$/, { error: 'must be the name of a file, like "model.rds".' }),
    )
    .default({})
    .describe('The name that a model of one file is given, by its extension.'),
  command: commandSchema.describe('Starts the server on $HOST and $PORT. No shell reads it.'),
  env: variablesSchema.default({}),
  parameters: z
    .record(z.string().regex(/^[A-Za-z_][\w.-]{0,127}$/), parameterSchema)
    .default({})
    .describe('What a deployment may set.'),
  otherParameters: z.boolean().default(false).describe('A deployment may set any others too.'),
  traits: traitsSchema.prefault({}),
  readinessPath: pathSchema.optional().describe("Answers 200 once the model is ready. The protocol's own by default."),
  images: imagesSchema.prefault({}).describe('What it runs in on a cluster.'),
  environment: environmentSchema.optional().describe('Its Python environment.'),
  shared: z
    .strictObject({
      backend: z.enum(serverBackends).describe('How models are loaded into it and unloaded.'),
      command: commandSchema.optional(),
      env: variablesSchema.default({}),
    })
    .optional()
    .describe('Lets it be a shared server, which starts with no model.'),
  groups: grantsSchema.optional(),
});
export type ServingRuntimeSpec = z.infer<typeof servingRuntimeSpecSchema>;
