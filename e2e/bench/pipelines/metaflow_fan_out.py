import os

from metaflow import FlowSpec, step


class FanOut(FlowSpec):
    @step
    def start(self):
        self.numbers = list(range(int(os.environ["SIZE"])))
        self.next(self.increment, foreach="numbers")

    @step
    def increment(self):
        self.value = self.input + 1
        self.next(self.total)

    @step
    def total(self, inputs):
        print("result", sum(item.value for item in inputs))
        self.next(self.end)

    @step
    def end(self):
        pass


if __name__ == "__main__":
    FanOut()
