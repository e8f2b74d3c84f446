/** The parts of an instance type that only Kubernetes reads, checked as it checks them. */
import { z } from 'zod';

const NAME = '[A-Za-z0-9]([\\w.-]{0,61}[A-Za-z0-9])?';
const DOMAIN = '[a-z0-9]([a-z0-9.-]{0,251}[a-z0-9])?';

const labelKeySchema = z.string().regex(new RegExp(`^(${DOMAIN}/)?${NAME}$`), {
  error: 'must be a label name, like "nvidia.com/gpu.product".',
});

const labelValueSchema = z
  .string({ error: 'must be text. Quote it, like "true".' })
  .regex(new RegExp(`^(${NAME})?$`), { error: 'must be up to 63 letters, digits, dots, hyphens and underscores.' });

export const objectNameSchema = z.string().regex(new RegExp(`^${DOMAIN}$`), {
  error: 'must be the name of a Kubernetes object: lowercase letters, digits, dots and hyphens.',
});

export const gpuResourceSchema = z.string().regex(new RegExp(`^${DOMAIN}/${NAME}$`), {
  error: 'must be an extended resource, like "nvidia.com/gpu" or "nvidia.com/mig-1g.10gb".',
});

export const nodeSelectorSchema = z.record(labelKeySchema, labelValueSchema);

export const tolerationSchema = z
  .strictObject({
    key: labelKeySchema.optional(),
    operator: z.enum(['Equal', 'Exists']).optional(),
    value: labelValueSchema.optional(),
    effect: z.enum(['NoSchedule', 'PreferNoSchedule', 'NoExecute']).optional(),
    tolerationSeconds: z.int32().min(0).optional(),
  })
  .refine(({ key, operator }) => key || operator === 'Exists', {
    path: ['key'],
    error: 'is required unless the operator is Exists.',
  })
  .refine(({ value, operator }) => !value || operator !== 'Exists', {
    path: ['value'],
    error: 'must be left out when the operator is Exists.',
  })
  .refine(({ tolerationSeconds, effect }) => tolerationSeconds === undefined || effect === 'NoExecute', {
    path: ['tolerationSeconds'],
    error: 'needs the effect NoExecute.',
  });
export type Toleration = z.infer<typeof tolerationSchema>;
