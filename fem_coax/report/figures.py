"""What all pictures share. Import it only to draw one: Matplotlib is slow to load."""

from matplotlib.figure import Figure

from fem_coax.files import PathLike, writing

BLUE, ORANGE, RED, GREY = "#1f5fa8", "#d97706", "#b3261e", "#57606a"


def save(figure: Figure, path: PathLike) -> None:
    """Write a figure in the format that its name ends in."""
    with writing(path) as scratch:
        figure.savefig(scratch, dpi=130)
