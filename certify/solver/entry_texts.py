"""A sign polynomial's entry as JSON. These make up most of a full certificate."""

from gmpy2 import mpz

LARGE = 2**53  # integers from here on are strings
PRINTABLE_BITS = 2000  # Python may refuse to write a longer integer


def listed(terms: list[int], bits: int) -> bytes:
    """With commas between them. None has more than so many bits."""
    if bits <= 53:
        return ",".join(map(str, terms)).encode()
    numbers = terms if bits <= PRINTABLE_BITS else map(mpz, terms)
    return ",".join([f"{c!s}" if -LARGE < c < LARGE else f'"{c!s}"' for c in numbers]).encode()


def entry_text(terms: bytes, sign: int, multiplicity: int) -> bytes:
    return b'{"coefficients":[%b],"sign":%d,"multiplicity":%d}' % (terms, sign, multiplicity)
