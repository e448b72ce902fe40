"""Find F_0 of `counter-lattice` by lattice reduction: python lattice_search.py

The multiples of (1 - x)^2d of a given degree are a lattice. The degree grows from 2d until a
reduced basis has a vector of height at most 3d², since the model's size grows with that degree.
"""

from flint import fmpz_mat, fmpz_poly


def cofactor(order: int) -> tuple[int, ...]:
    """F_0 / (1 - x)^2d, from the constant term up."""
    factor = fmpz_poly([1, -1]) ** (2 * order)
    most = 3 * order**2
    for rank in range(1, most - 2 * order + 2):
        shifts = [[0] * k + factor.coeffs() + [0] * (rank - 1 - k) for k in range(rank)]
        found = []
        for vector in fmpz_mat(shifts).lll(gram="exact").tolist():
            height = max(map(abs, vector))
            quotient = fmpz_poly(vector) // factor
            if height <= most and quotient(1) != 0:
                positive = quotient if quotient(1) > 0 else -quotient
                found.append((height, tuple(map(int, positive.coeffs()))))
        if found:
            return min(found)[1]
    raise ArithmeticError(f"lattice reduction found no polynomial of order {order}")


if __name__ == "__main__":
    for order in range(3, 9):
        print(f"{order}: {cofactor(order)},")
