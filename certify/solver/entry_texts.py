"""A sign polynomial's entry as JSON. These make up most of a full certificate."""

from gmpy2 import mpz

LARGE = 2**53  # integers from here on are strings


def listed(terms: list[int], bits: int) -> bytes:
    """With commas between them. None has more than so many bits."""
    if bits <= 53:
        return ",".join(map(str, terms)).encode()
    return ",".join([str(c) if -LARGE < c < LARGE else f'"{mpz(c)!s}"' for c in terms]).encode()


def entry_text(terms: bytes, sign: int, multiplicity: int) -> bytes:
    return b'{"coefficients":[%b],"sign":%d,"multiplicity":%d}' % (terms, sign, multiplicity)
