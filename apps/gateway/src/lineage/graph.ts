import {
  findLineage,
  type Lineage,
  type LineageEdge,
  type LineageNode,
  MAX_EDGES,
  type NodeKind,
  USUAL_EDGES,
} from '@slipway/core/lineage/graph';
import { RevisionType } from '../deployments/revisions.ts';
import { builder, doc, enumValues, nullable, required } from '../graphql/builder.ts';
import { type Ref, valueType } from '../graphql/define.ts';
import { openTo } from '../graphql/guard.ts';
import type { Loaders } from '../graphql/loaders.ts';
import {
  DatasetVersionType,
  ExperimentRunType,
  JobType,
  ModelVersionType,
  StepType,
  TreeType,
} from '../graphql/refs.ts';

const KindType = builder.enumType('LineageKind', {
  description: 'What a node is.',
  values: enumValues<NodeKind>({
    DATASET_VERSION: 'A version of a dataset.',
    CODE: 'The source of jobs or steps.',
    JOB: 'A job.',
    STEP: 'A step that executed, or a fan-out that gathered its items.',
    EXPERIMENT_RUN: 'An experiment run.',
    MODEL_VERSION: 'A version of a model.',
    DEPLOYMENT_REVISION: 'A revision of a deployment.',
  }),
});

const NodeType = valueType<LineageNode>('LineageNode', 'Something that took part.', (t) => {
  const thing = <Row>(kind: NodeKind, type: Ref<Row>, loader: (load: Loaders) => (id: string) => Promise<Row>) =>
    t.field({
      type: type as Ref<unknown>,
      ...nullable(`Set if its kind is ${kind}.`),
      resolve: (node, _, { load }) => (node.kind === kind ? loader(load)(node.id) : null),
    });
  return {
    id: t.exposeID('id', doc('That of the thing itself, which `lineage` takes.')),
    kind: t.expose('kind', { type: KindType, ...doc('What it is.') }),
    label: t.exposeString('label', doc('A short name, such as `churn v3`.')),
    isFocus: t.exposeBoolean('isFocus', doc('Whether it is what was asked about, or made the results of that.')),
    datasetVersion: thing('DATASET_VERSION', DatasetVersionType, (load) => load.datasetVersion),
    code: thing('CODE', TreeType, (load) => load.tree),
    job: thing('JOB', JobType, (load) => load.job),
    step: thing('STEP', StepType, (load) => load.step),
    experimentRun: thing('EXPERIMENT_RUN', ExperimentRunType, (load) => load.experimentRun),
    modelVersion: thing('MODEL_VERSION', ModelVersionType, (load) => load.modelVersion),
    revision: thing('DEPLOYMENT_REVISION', RevisionType, (load) => load.revisionById),
  };
});

const EdgeType = valueType<LineageEdge>('LineageEdge', 'One node went into another.', (t) => ({
  source: t.exposeID('source', doc('The earlier node.')),
  target: t.exposeID('target', doc('The later node.')),
  input: t.exposeString(
    'input',
    nullable('The name of the input, if the later node is a job or a step that had it as one.'),
  ),
}));

const LineageType = valueType<Lineage>('Lineage', 'All that led to something, and all that came of it.', (t) => ({
  nodes: t.expose('nodes', { type: [NodeType], ...doc('By kind and label.') }),
  edges: t.expose('edges', { type: [EdgeType], ...doc('Each joins two of the nodes.') }),
  isCut: t.exposeBoolean('isCut', doc('Whether there is more than `limit` let in. What is nearest is kept.')),
}));

builder.queryField('lineage', (t) =>
  t.field({
    ...openTo('user'),
    type: LineageType,
    description: 'The graph around one thing.',
    args: {
      project: t.arg.string(required("The project's name.")),
      id: t.arg.id(
        required(
          "That of a dataset version, a source's tree, a job, a run, a step, an experiment run, a model version or a deployment's revision.",
        ),
      ),
      limit: t.arg.int(doc(`The most edges in each direction: ${USUAL_EDGES} unless given, at most ${MAX_EDGES}.`)),
    },
    resolve: (_, args, context) => findLineage(context, args),
  }),
);
