"""The runtimes that MLServer serves. A module that is named after a runtime has its class `Model`."""
