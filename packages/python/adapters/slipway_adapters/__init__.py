"""What starts a model in each of the Python runtimes. The runner brings these files along."""
