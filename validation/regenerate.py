"""Recompute square_coax.csv in 120-digit arithmetic. It uses nothing from the package.

    python validation/regenerate.py            # print the file
    python validation/regenerate.py 2 1.001    # or only these ratios

The rod has radius 1 and the wall is x = D. The potential is log r plus terms
Re f(z) - Re f(1 / conj z), each zero on the rod and summed over the square's four walls: powers
z^(4m), a line charge at the image point D + sqrt(D^2 - 1), and multipoles at 2D. It is fitted to
1 on the wall by least squares. By the maximum principle, C then errs by no more than the residual.
"""

import sys

from mpmath import mp

RATIOS = "1.0001 1.001 1.01 1.02 1.05 1.08 1.1 1.2 1.5 2 2.5 3 4 5 6 10 30 100 1000 1000000"
HEADER = "# C/eps0 of the centred square line, to 20 digits. regenerate.py writes this file."
DIGITS, RESIDUAL = 20, 1e-22


def terms(z, ratio, count):
    """Evaluate the basis at one point."""
    image, mirrored = ratio + mp.sqrt(ratio**2 - 1), 1 / mp.conj(z)
    row = [mp.log(abs(z)), mp.log(abs((image**4 - z**4) / (image**4 - mirrored**4)))]
    row += powers([((w / ratio) ** 4 / 4, s) for w, s in ((z, 1), (mirrored, -1))], count // 2)
    poles = [(w * wall, s) for w, s in ((z, 1), (mirrored, -1)) for wall in (1, 1j, -1, -1j)]
    return row + powers([(ratio / (2 * ratio - w), s) for w, s in poles], count)


def powers(bases, count):
    """Return the sums of sign * Re(base^n), for n from 1 to `count`."""
    sums, current = [], [sign for _, sign in bases]
    for _ in range(count):
        current = [value * base for value, (base, _) in zip(current, bases)]
        sums.append(mp.fsum(value.real for value in current))
    return sums


def wall(ratio, count):
    """Return points from mid-wall to the corner: half of them even, half graded toward the gap."""
    near = mp.sqrt(ratio**2 - 1)
    steps = mp.linspace(0, 1, count // 2)
    heights = [ratio * t for t in steps]
    heights += [near * mp.sinh(t * mp.asinh(ratio / near)) for t in steps]
    return [mp.mpc(ratio, y) for y in heights]


def capacitance(text):
    """Add terms until the residual, at points other than those fitted, is small enough."""
    with mp.workdps(120):
        ratio = mp.mpf(text)
        for count in (24, 48, 80, 120):
            columns = list(zip(*(terms(z, ratio, count) for z in wall(ratio, 6 * count))))
            # The normal equations square the condition number, which the precision allows for.
            gram = mp.matrix([[mp.fdot(a, b) for b in columns] for a in columns])
            gram += mp.eye(len(columns)) * mp.mpf(10) ** -90
            fitted = list(mp.lu_solve(gram, mp.matrix([mp.fsum(a) for a in columns])))
            checks = wall(ratio, 14 * count + 6)
            if max(abs(mp.fdot(fitted, terms(z, ratio, count)) - 1) for z in checks) < RESIDUAL:
                # Only log r carries charge: the other terms are analytic in a ring about the rod.
                return mp.nstr(2 * mp.pi * fitted[0], DIGITS, strip_zeros=False)
    raise ArithmeticError(f"the residual at ratio {text} stays above {RESIDUAL}")


if __name__ == "__main__":
    print(HEADER, "ratio,c_over_eps0", sep="\n")
    for text in sys.argv[1:] or RATIOS.split():
        print(text, capacitance(text), sep=",", flush=True)
