/** The types that features refer to across folders. Naming them here keeps the features' imports free of cycles. */
import type { JobRecord } from '@slipway/core/jobs/queries';
import type { RunHead } from '@slipway/core/runs/run';
import type {
  Dataset,
  DatasetVersion,
  Deployment,
  Experiment,
  ExperimentRun,
  Firing,
  Group,
  Membership,
  Model,
  ModelVersion,
  Pipeline,
  Project,
  Step,
  Tree,
  Trigger,
  User,
  Workload,
} from '@slipway/db';
import { builder } from './builder.ts';

export const UserType = builder.objectRef<User>('User');
export const UserRefType = builder.objectRef<User>('UserRef');
export const GroupType = builder.objectRef<Group>('Group');
export const MembershipType = builder.objectRef<Membership>('Membership');
export const ProjectType = builder.objectRef<Project>('Project');
export const TreeType = builder.objectRef<Tree>('Tree');
export const WorkloadType = builder.objectRef<Workload>('Workload');
export const JobType = builder.objectRef<JobRecord>('Job');
export const ModelType = builder.objectRef<Model>('Model');
export const ModelVersionType = builder.objectRef<ModelVersion>('ModelVersion');
export const DatasetType = builder.objectRef<Dataset>('Dataset');
export const DatasetVersionType = builder.objectRef<DatasetVersion>('DatasetVersion');
export const DeploymentType = builder.objectRef<Deployment>('Deployment');
export const PipelineType = builder.objectRef<Pipeline>('Pipeline');
export const RunType = builder.objectRef<RunHead>('Run');
export const StepType = builder.objectRef<Step>('Step');
export const TriggerType = builder.objectRef<Trigger>('Trigger');
export const FiringType = builder.objectRef<Firing>('Firing');
export const ExperimentType = builder.objectRef<Experiment>('Experiment');
export const ExperimentRunType = builder.objectRef<ExperimentRun>('ExperimentRun');
