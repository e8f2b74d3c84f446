export function withQuery(path: string, query: Record<string, string | undefined>): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length > 0 ? `${path}?${new URLSearchParams(given)}` : path;
}

/** What to run (a pipeline, or a run to resume or to run again), and an option for one of its steps. */
export type NewRunQuery = Partial<
  Record<'pipeline' | 'revision' | 'resume' | 'again' | 'from' | 'force' | 'skip' | 'pin', string>
>;

/** Forms live under `/new/`, so that a model or deployment may itself be called "new". */
export function projectRoutes(project: string) {
  const home = `/p/${encodeURIComponent(project)}`;
  return {
    home,
    jobs: `${home}/jobs`,
    job: (id: string): string => `${home}/jobs/${encodeURIComponent(id)}`,
    /** `data` is the URI of an input. */
    newJob: (query: { from?: string; sourceUri?: string; data?: string } = {}): string =>
      withQuery(`${home}/new/job`, query),
    pipelines: `${home}/pipelines`,
    pipeline: (name: string, revision?: number | null): string =>
      withQuery(`${home}/pipelines/${encodeURIComponent(name)}`, { revision: revision?.toString() }),
    runs: `${home}/runs`,
    /** `step` is the name of a step, or the id of a step or an item. */
    run: (id: string, step?: string): string => withQuery(`${home}/runs/${encodeURIComponent(id)}`, { step }),
    newRun: (query: NewRunQuery): string => withQuery(`${home}/new/run`, query),
    triggers: `${home}/triggers`,
    trigger: (name: string): string => `${home}/triggers/${encodeURIComponent(name)}`,
    editTrigger: (name: string): string => `${home}/triggers/${encodeURIComponent(name)}/edit`,
    /** `job` is the id of a job to repeat. */
    newTrigger: (query: { pipeline?: string; revision?: string; job?: string } = {}): string =>
      withQuery(`${home}/new/trigger`, query),
    notifications: `${home}/notifications`,
    files: (folder?: string): string => withQuery(`${home}/files`, { folder }),
    file: (path: string): string => withQuery(`${home}/files/view`, { path }),
    experiments: `${home}/experiments`,
    /** Its name may hold any character, which a path's segment may not. */
    experiment: (name: string): string => withQuery(`${home}/experiments/view`, { name }),
    comparison: (ids: string[]): string => withQuery(`${home}/experiments/compare`, { runs: ids.join() }),
    experimentRun: (id: string): string => `${home}/experiment-runs/${encodeURIComponent(id)}`,
    datasets: `${home}/datasets`,
    dataset: (name: string, version?: number): string =>
      withQuery(`${home}/datasets/${encodeURIComponent(name)}`, { version: version?.toString() }),
    newDataset: (query: { dataset?: string } = {}): string => withQuery(`${home}/new/dataset`, query),
    lineage: (of: string): string => withQuery(`${home}/lineage`, { of }),
    shareLinks: `${home}/files/links`,
    models: `${home}/models`,
    model: (name: string, version?: number): string =>
      withQuery(`${home}/models/${encodeURIComponent(name)}`, { version: version?.toString() }),
    newModel: (query: { uri?: string; model?: string } = {}): string => withQuery(`${home}/new/model`, query),
    deployments: `${home}/deployments`,
    deployment: (name: string): string => `${home}/deployments/${encodeURIComponent(name)}`,
    editDeployment: (name: string): string => `${home}/deployments/${encodeURIComponent(name)}/edit`,
    newDeployment: (query: { modelUri?: string; name?: string; server?: string } = {}): string =>
      withQuery(`${home}/new/deployment`, query),
    secrets: `${home}/secrets`,
    settings: `${home}/settings`,
  };
}

export type ProjectRoutes = ReturnType<typeof projectRoutes>;

export const ALL_PROJECTS = '/admin?tab=projects';

export function groupRoute(name: string): string {
  return `/admin/groups/${encodeURIComponent(name)}`;
}

const SECTIONS = [
  'jobs',
  'pipelines',
  'runs',
  'triggers',
  'experiments',
  'datasets',
  'files',
  'models',
  'deployments',
  'secrets',
  'notifications',
  'settings',
];

/** A page's path as if it lay under its section: the form /new/job belongs to /jobs. */
export function sectionPath(pathname: string): string {
  return pathname
    .replace(/^(\/p\/[^/]+)\/new\/(\w+)$/, '$1/$2s')
    .replace(/^(\/p\/[^/]+)\/experiment-runs\//, '$1/experiments/');
}

/** Switching projects keeps the section, but not the job or model, which the other project does not have. */
export function sameSectionIn(project: string, pathname: string): string {
  const [, , , section = ''] = sectionPath(pathname).split('/');
  return projectRoutes(project).home + (SECTIONS.includes(section) ? `/${section}` : '');
}
