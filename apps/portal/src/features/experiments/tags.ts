export interface Pair {
  key: string;
  value: string;
}

export const tagIn = (tags: Pair[], wanted: string): string | undefined =>
  tags.find(({ key }) => key === wanted)?.value;

export const noteIn = (tags: Pair[]): string | undefined => tagIn(tags, 'mlflow.note.content');

/** Without those that MLflow sets for itself. */
export const ownTags = (tags: Pair[]): Pair[] => tags.filter(({ key }) => !key.startsWith('mlflow.'));
