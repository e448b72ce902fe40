"""The step lines of a verified certificate, in one form for those who show them."""

from gmpy2 import mpq, mpz

from certify.checker.reading import Record


def with_listed_vectors(line: Record) -> Record:
    """The line with a rational for each state, where it has numerators over one denominator."""
    listed = dict(line)
    for key in ("values", "gains", "biases"):
        if isinstance(line.get(key), dict):
            denominator = mpz(line[key]["denominator"])
            listed[key] = [str(mpq(mpz(top), denominator)) for top in line[key]["numerators"]]
    return listed
