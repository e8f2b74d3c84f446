import { z } from 'zod';
import { textSchema } from '../names.ts';
import { countSchema, cpuSchema, durationSchema, memorySchema, storageSchema } from '../quantities.ts';
import { descriptionSchema } from './grants.ts';
import { claimFields } from './volume.ts';

export const amountsSchema = z.strictObject({
  cpu: cpuSchema.optional(),
  memory: memorySchema.optional(),
  gpu: countSchema.optional(),
});
export type Amounts = z.infer<typeof amountsSchema>;

const LIMITS = 'Left out means unlimited, 0 means none.';
const claimValuesSchema = z.array(textSchema(500).min(1)).max(100).optional();

export const groupSpecSchema = z
  .strictObject({
    description: descriptionSchema.optional(),
    quota: amountsSchema
      .extend({
        deployments: countSchema.optional().describe('Deployments that are not stopped.'),
        storage: storageSchema.optional().describe("What its projects' files, sources, outputs and models may take."),
      })
      .default({})
      .describe(`The most that the group may hold at once. ${LIMITS}`),
    memberQuota: amountsSchema.default({}).describe(`The most that one member may reserve at once. ${LIMITS}`),
    borrowLimit: amountsSchema
      .optional()
      .describe("How far its jobs may go past the quota while other groups' quota is idle. Nothing when left out."),
    jobTimeout: durationSchema.optional().describe('For jobs that name no timeout; 24h when left out, and 0 for none.'),
    sharedVolume: z.strictObject(claimFields).optional().describe('A folder that all of its workloads share.'),
    sso: z
      .strictObject({ admin: claimValuesSchema, member: claimValuesSchema, viewer: claimValuesSchema })
      .optional()
      .describe("The provider's groups that give each role. When left out, the one of the same name makes members."),
  })
  .superRefine(({ quota, borrowLimit = {} }, context) => {
    for (const resource of ['cpu', 'memory', 'gpu'] as const) {
      if (borrowLimit[resource] === undefined || quota[resource] !== undefined) continue;
      const message = `has no effect while quota.${resource} is unlimited. Set that, if only to 0.`;
      context.addIssue({ code: 'custom', path: ['borrowLimit', resource], message });
    }
  });
export type GroupSpec = z.infer<typeof groupSpecSchema>;
