interface Named {
  name: string;
  aliases: { name: string }[];
  latestVersion: { uri: string } | null;
}

/** What a field for a URI offers of a model. */
export function urisOf({ name, aliases, latestVersion }: Named): string[] {
  return [...aliases.map((alias) => `models:/${name}@${alias.name}`), ...(latestVersion ? [latestVersion.uri] : [])];
}
