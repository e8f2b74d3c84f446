import { graphql, type ResultOf } from '@slipway/client/graphql';
import { DatasetRef } from '../lineage/links.tsx';
import { Maker } from './maker.tsx';

export const MoveFields = graphql(`
  fragment MoveFields on AliasMove { id state alias fromVersion toVersion requestedBy decidedBy comment updatedAt }
`);

export const ModelQuery = graphql(
  `
  query Model($project: String!, $name: String!) {
    project(name: $project) {
      model(name: $name) {
        name description tags { key value } aliases { name version } latestVersion { version }
        protectedAliases canApprove pendingMoves { ...MoveFields }
      }
    }
  }
`,
  [MoveFields],
);

const Field = graphql('fragment Field on SignatureField { name type shape required }');

export const VersionQuery = graphql(
  `
  query ModelVersion($project: String!, $model: String!, $version: Int!) {
    project(name: $project) {
      model(name: $model) {
        version(number: $version) {
          id version model { name } uri sourceUri digest description runtimes createdAt createdBy { username }
          card stage tags { key value } metrics { key value text source } flavors requirements problems
          signature { inputs { ...Field } outputs { ...Field } params { ...Field } }
          ...Maker experimentRun { id name } datasetVersions { ...DatasetRef }
          deployments { name state } tree { fileCount size archiveUrl }
        }
      }
    }
  }
`,
  [Maker, Field, DatasetRef],
);

export type Model = ResultOf<typeof ModelQuery>['project']['model'];
export type Move = ResultOf<typeof MoveFields>;
export type Version = ResultOf<typeof VersionQuery>['project']['model']['version'];
