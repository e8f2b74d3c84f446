"""From a file with a @pipeline to the spec that YAML gives too. The `slipway` command runs it."""
