"""The claims of Mukherjee and Kalyanakrishnan (arXiv 2505.00795), each with its evidence.

reference/ states the paper's definitions, sharing no code with the solver or the checker.
claims/ holds the claims. A claim is Coq theorems (theorems.py) or words; evidence.py and
counterexamples.py are the ways to check one, grading.py is what they earn it, and ledger.py is the
content of proofs/.
"""
