/** The lines below `root`. In a graph a node may be reached twice; its branches are drawn the first time. */
export function treeLines<Branch extends { id: string }>(
  root: string,
  branchesOf: (id: string) => Branch[],
  describe: (branch: Branch) => string,
): string[] {
  const drawn = new Set([root]);
  function below(id: string, indent: string): string[] {
    return branchesOf(id).flatMap((branch, index, all) => {
      const isLast = index === all.length - 1;
      const line = `${indent}${isLast ? '└─ ' : '├─ '}${describe(branch)}`;
      if (drawn.has(branch.id)) return [branchesOf(branch.id).length > 0 ? `${line} (see above)` : line];
      drawn.add(branch.id);
      return [line, ...below(branch.id, indent + (isLast ? '   ' : '│  '))];
    });
  }
  return below(root, '');
}
