"""Claims about reaching a target: its probability, or the expected reward until then.

`goals` reads the question, `facts` finds what the graph alone settles, and `values` verifies one
policy's numbers. `optima`, `audits` and `enclosures` hold the kinds, and `statements` their words.
"""
