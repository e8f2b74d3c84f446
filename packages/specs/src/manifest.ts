import { z } from 'zod';
import { SETTINGS_NAME } from './defaults.ts';
import { deploymentSpecSchema } from './kinds/deployment.ts';
import { groupSpecSchema } from './kinds/group.ts';
import { notificationSpecSchema } from './kinds/notification.ts';
import { imageSpecSchema, instanceTypeSpecSchema, projectSpecSchema } from './kinds/platform.ts';
import { jobSpecSchema } from './kinds/project.ts';
import { datasetSpecSchema, modelSpecSchema } from './kinds/registry.ts';
import { secretSpecSchema, sharedSecretSpecSchema } from './kinds/secret.ts';
import { servingRuntimeSpecSchema } from './kinds/serving-runtime.ts';
import { settingsSpecSchema } from './kinds/settings.ts';
import { volumeSpecSchema } from './kinds/volume.ts';
import { looseNameSchema, modelNameSchema, nameSchema } from './names.ts';
import { pipelineSpecSchema } from './pipelines/check.ts';
import { triggerSpecSchema } from './triggers/check.ts';
import { type Checked, check } from './validate.ts';

export const API_VERSION = 'slipway/v1';

const platformMetadata = z.strictObject({ name: nameSchema });
const projectMetadata = z.strictObject({ name: nameSchema, project: nameSchema.optional() });

function manifestOf<Kind extends string, Metadata extends z.ZodType, Spec extends z.ZodType>(
  kind: Kind,
  metadata: Metadata,
  spec: Spec,
) {
  return z.strictObject({ apiVersion: z.literal(API_VERSION), kind: z.literal(kind), metadata, spec });
}

/** Every kind, in the order they are applied: each may refer to those before it. */
export const manifestSchemas = {
  Group: manifestOf('Group', platformMetadata, groupSpecSchema.prefault({})),
  Project: manifestOf('Project', platformMetadata, projectSpecSchema),
  SharedSecret: manifestOf('SharedSecret', platformMetadata, sharedSecretSpecSchema),
  Settings: manifestOf('Settings', z.strictObject({ name: z.literal(SETTINGS_NAME) }), settingsSpecSchema.prefault({})),
  InstanceType: manifestOf('InstanceType', platformMetadata, instanceTypeSpecSchema),
  Image: manifestOf('Image', platformMetadata, imageSpecSchema.prefault({})),
  ServingRuntime: manifestOf('ServingRuntime', platformMetadata, servingRuntimeSpecSchema),
  Volume: manifestOf('Volume', platformMetadata, volumeSpecSchema),
  Secret: manifestOf('Secret', projectMetadata, secretSpecSchema),
  Notification: manifestOf('Notification', projectMetadata, notificationSpecSchema),
  Dataset: manifestOf('Dataset', projectMetadata.extend({ name: looseNameSchema }), datasetSpecSchema.prefault({})),
  Model: manifestOf('Model', projectMetadata.extend({ name: modelNameSchema }), modelSpecSchema.prefault({})),
  Job: manifestOf('Job', projectMetadata, jobSpecSchema),
  Deployment: manifestOf('Deployment', projectMetadata, deploymentSpecSchema),
  Pipeline: manifestOf('Pipeline', projectMetadata, pipelineSpecSchema),
  Trigger: manifestOf('Trigger', projectMetadata, triggerSpecSchema),
};

export type Kind = keyof typeof manifestSchemas;
export type Manifest<K extends Kind = Kind> = z.output<(typeof manifestSchemas)[K]>;
export const kinds = Object.keys(manifestSchemas) as Kind[];

const headerSchema = z.object({ apiVersion: z.literal(API_VERSION), kind: z.enum(kinds) });

export function checkManifest(document: unknown): Checked<Manifest> {
  const header = check(headerSchema, document);
  return header.problems ? header : check(manifestSchemas[header.value.kind], document);
}

export function manifestJsonSchema(kind: Kind): object {
  return z.toJSONSchema(manifestSchemas[kind], { io: 'input' });
}
