"""The choices of `--format` and `--probabilities`, in a module that is quick to import."""

FORMATS = ("table", "json", "cs747", "dimacs", "drn", "prism", "storm", "toolbox", "quantecon")
PROBABILITIES = ("repair", "as-written", "strict", "rescale", "leak")
