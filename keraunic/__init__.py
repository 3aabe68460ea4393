"""From a lightning location network's records to density maps, design parameters and line studies.

    import keraunic
    site = keraunic.Workspace("demo").site(lat=7.6, lon=-74.8)
    print(site.flash_density, site.flash_density_interval)

The names in `__all__` are the public API, and keep working in every later release. The subpackages are not.
"""

from keraunic.api import Workspace, read_strokes, run, study
from keraunic.schemas.base.build_id import keraunic_version
from keraunic.schemas.base.errors import InputError, NoDataError

__all__ = ["InputError", "NoDataError", "Workspace", "__version__", "read_strokes", "run", "study"]

__version__ = keraunic_version()
