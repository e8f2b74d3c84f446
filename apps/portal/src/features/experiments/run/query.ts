import { graphql, type ResultOf } from '@slipway/client/graphql';
import { RunBasics } from '../table/columns.tsx';

export const RunQuery = graphql(
  `
  query ExperimentRun($id: ID!) {
    experimentRun(id: $id) {
      ...RunBasics parentId deletedAt project { name } experiment { name } createdBy { username }
      params { key value } tags { key value } metrics { key text step } datasets { name digest context }
      files(first: 1) { totalCount }
      loggedModels { id name state uri runtimes modelVersions { version uri model { name } } }
      modelVersions { version model { name } }
      job { id name } step { id name index run { id name } }
    }
  }
`,
  [RunBasics],
);

export type Run = ResultOf<typeof RunQuery>['experimentRun'];
