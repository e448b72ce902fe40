"""The choices of `--format` and `--probabilities`, in a module that is quick to import."""

ARRAY_FORMATS = ("toolbox", "quantecon", "matlab", "mdpsolver")
FORMATS = ("table", "json", "cs747", "dimacs", "drn", "prism", "storm", *ARRAY_FORMATS)
PROBABILITIES = ("repair", "as-written", "strict", "rescale", "leak")
