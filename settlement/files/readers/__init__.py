"""The file layer: bytes become grids of text cells. Nothing here knows what the cells mean."""

from settlement.files.readers.grid import Grid
from settlement.files.readers.reading import grids_of
from settlement.files.readers.upload import GRID_SUFFIXES, Upload, uploads_at

__all__ = ["GRID_SUFFIXES", "Grid", "Upload", "grids_of", "uploads_at"]
