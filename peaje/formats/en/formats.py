from peaje.formats.es.formats import *  # noqa: F403
