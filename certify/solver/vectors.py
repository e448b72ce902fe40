"""Exact values over one denominator, and as a certificate states them."""

from collections.abc import Sequence

from gmpy2 import lcm, mpq, mpz

from certify.solver.stated_model import integer


def over_one_denominator(numbers: Sequence[mpq]) -> tuple[list[mpz], mpz] | None:
    """Numerators and their denominator, unless that is over twice as long as the average one."""
    denominators = [number.denominator for number in numbers]
    most_bits = 2 * sum(own.bit_length() for own in denominators) // max(len(numbers), 1) + 64
    distinct, common = set(denominators), mpz(1)
    for denominator in distinct:
        if common % denominator:
            common = lcm(common, denominator)
            if common.bit_length() > most_bits:
                return None
    factors = {own: common // own for own in distinct}
    terms = zip(numbers, denominators, strict=True)
    return [number.numerator * factors[own] for number, own in terms], common


def texts(numbers: Sequence[mpq]) -> list[str]:
    """Long values share their denominators, so each of those is written out once."""
    endings: dict[mpz, str] = {mpz(1): ""}
    written = []
    for number in numbers:
        denominator = number.denominator
        if denominator not in endings:
            endings[denominator] = f"/{denominator.digits()}"
        written.append(number.numerator.digits() + endings[denominator])
    return written


def stated(numbers: Sequence[mpq], version: int) -> list[str] | dict[str, object]:
    """A vector of a step. Format 2 has it over one denominator if that is long and common."""
    found = over_one_denominator(numbers) if version == 2 else None
    if found is None or found[1].bit_length() <= 64:
        return texts(numbers)
    numerators, denominator = found
    return {"numerators": list(map(integer, numerators)), "denominator": integer(denominator)}
