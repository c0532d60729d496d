"""Reading a file through the file layer alone."""

from settlement.files.options import LoadOptions
from settlement.files.problems import Problems
from settlement.files.readers import Upload, grids_of


def read(content, **options):
    """The whole grids of a file, and its problems as text."""
    problems = Problems()
    upload = Upload("file.csv", content.encode() if isinstance(content, str) else content)
    grids = [grid.whole() for grid in grids_of(upload, LoadOptions(**options), problems)]
    return grids, [str(problem) for problem in problems.listed]


def grid_of(content, **options):
    grids, problems = read(content, **options)
    assert problems == []
    (grid,) = grids
    return grid


def rows_of(content, **options):
    return [list(row) for row in grid_of(content, **options).cells.rows()]


def problem_of(content, **options):
    (problem,) = read(content, **options)[1]
    return problem
