"""Writes a chain as Metaflow needs it, a method for each step: metaflow_chain.py <length> <file>."""

import sys

length = int(sys.argv[1])
names = ["start", *(f"s{place}" for place in range(1, length - 1)), "end"]
lines = ["from metaflow import FlowSpec, step", "class Chain(FlowSpec):"]
for name, following in zip(names, [*names[1:], None], strict=True):
    before = 0 if name == "start" else "self.value"
    lines += ["    @step", f"    def {name}(self):", f"        self.value = {before} + 1"]
    lines.append(f"        self.next(self.{following})" if following else "        print('result', self.value)")
lines += ["if __name__ == '__main__':", "    Chain()"]
with open(sys.argv[2], "w") as file:
    file.write("\n".join(lines))
