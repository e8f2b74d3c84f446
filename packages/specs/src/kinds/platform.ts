import { z } from 'zod';
import { nameSchema } from '../names.ts';
import { countSchema, cpuSchema, memorySchema, toBytes, toMillicores, toSeconds } from '../quantities.ts';
import { descriptionSchema, grantsSchema, hasOneAudience, ONE_AUDIENCE, ownerSchema } from './grants.ts';
import { gpuResourceSchema, nodeSelectorSchema, objectNameSchema, tolerationSchema } from './scheduling.ts';

const AGE_ERROR = 'must be an age from an hour to ten years, with its unit, like "12h" or "90d".';
const ageSchema = z
  .string({ error: AGE_ERROR })
  .refine((age) => /[dhms]/.test(age) && toSeconds(age) >= 3600 && toSeconds(age) <= 3653 * 86_400, {
    error: AGE_ERROR,
  });

export const retentionSchema = z.strictObject({
  runs: ageSchema.optional().describe('How long after its end a job or a run is deleted, with all that it has.'),
  logs: ageSchema.optional().describe('How long after that end its logs are removed.'),
  outputs: ageSchema.optional().describe('How long after that end its outputs are removed.'),
});
export type Retention = z.infer<typeof retentionSchema>;

export const projectSpecSchema = z.strictObject({
  group: nameSchema.describe('The group that owns the project.'),
  description: descriptionSchema.optional(),
  retention: retentionSchema.optional().describe("For the group's admins to set. What is left out never expires."),
});
export type ProjectSpec = z.infer<typeof projectSpecSchema>;

export const instanceTypeSpecSchema = z
  .strictObject({
    description: descriptionSchema.optional(),
    cpu: cpuSchema.refine((cpu) => toMillicores(cpu) !== 0, { error: 'must be more than 0.' }),
    memory: memorySchema.refine((memory) => !(toBytes(memory) < 2 ** 24), {
      error: 'must be at least 16Mi. A bare number counts bytes: write "4Gi" for four gibibytes.',
    }),
    gpu: countSchema.default(0),
    requests: z
      .strictObject({ cpu: cpuSchema.optional(), memory: memorySchema.optional() })
      .optional()
      .describe('What a node sets aside, where that is less than `cpu` and `memory`, which are the limits.'),
    disk: memorySchema
      .refine((disk) => !(toBytes(disk) < 2 ** 28), {
        error: 'must be at least 256Mi, since the runner takes half of that.',
      })
      .optional()
      .describe("The node's disk that a pod gets, for its inputs, outputs and all else. Unlimited when left out."),
    gpuResource: gpuResourceSchema.optional().describe('What `gpu` counts on a cluster; nvidia.com/gpu by default.'),
    nodeSelector: nodeSelectorSchema.optional().describe('Labels that the node must have.'),
    tolerations: z.array(tolerationSchema).max(100).optional().describe('Taints that the node may have.'),
    runtimeClassName: objectNameSchema.optional().describe('The container runtime, where GPUs need one of their own.'),
    pricePerHour: z.number().min(0).max(1e9).optional().describe('What one replica costs, for usage reports.'),
    groups: grantsSchema.optional(),
  })
  .refine(({ cpu, requests }) => !(toMillicores(requests?.cpu ?? 0) > toMillicores(cpu)), {
    path: ['requests', 'cpu'],
    error: 'must not be more than cpu.',
  })
  .refine(({ memory, requests }) => !(toBytes(requests?.memory ?? 0) > toBytes(memory)), {
    path: ['requests', 'memory'],
    error: 'must not be more than memory.',
  });
export type InstanceTypeSpec = z.infer<typeof instanceTypeSpecSchema>;

/** One line of a requirements file. Options such as `--index-url` belong to whoever runs the platform. */
export const requirementSchema = z.string().regex(/^[A-Za-z0-9][^\r\n\0]{0,499}$/, {
  error: 'must be one requirement, like "scikit-learn==1.7.2". Options that start with "-" are not allowed.',
});

export const addressSchema = z.string().regex(/^[a-z0-9][\w.:/@-]{0,499}$/, {
  error: 'must be a container image, like "registry.example.com/team/train:1.2".',
});

export const pythonRangeSchema = z
  .string({ error: 'must be text. Quote it, like "3.10", or YAML reads it as the number 3.1.' })
  .regex(/^[0-9.,<>=!~* ]{1,64}$/, { error: 'must be a Python version or range, like "3.12" or ">=3.10,<3.13".' });

export const imageSpecSchema = z
  .strictObject({
    description: descriptionSchema.optional(),
    address: addressSchema.optional().describe('The container image.'),
    gpuAddress: addressSchema.optional().describe('The container image for instance types with a GPU.'),
    pullSecret: objectNameSchema
      .optional()
      .describe("A shared secret of type registry, or a Kubernetes Secret in Slipway's own namespace."),
    runAsUser: z.int32().min(0).optional().describe('The user id in the container; 1000 by default, and 0 for root.'),
    python: pythonRangeSchema.optional().describe('The Python version of the environment.'),
    requirements: z.array(requirementSchema).max(1000).default([]).describe('The packages of the environment.'),
    groups: grantsSchema.optional(),
    owner: ownerSchema.optional(),
  })
  .refine(hasOneAudience, ONE_AUDIENCE);
export type ImageSpec = z.infer<typeof imageSpecSchema>;
