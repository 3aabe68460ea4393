"""The share of a workspace's lightning that its sensors are modelled to have found."""

from keraunic.flows.network.history import sensor_history
from keraunic.flows.network.sensors import SensorNetwork
from keraunic.flows.workspace.folder import WorkspaceFolder
from keraunic.pipelines.network.efficiency.model import Network, efficiency_on
from keraunic.pipelines.network.efficiency.thresholds import model_notices
from keraunic.pipelines.network.outages import uptime_of
from keraunic.schemas.base.arrays import Floats
from keraunic.schemas.base.model import Notice
from keraunic.schemas.climate.grid import Extent
from keraunic.schemas.climate.observed import Observed
from keraunic.schemas.notices import notice


def modelled_efficiency(
    workspace: WorkspaceFolder, extent: Extent, observed: Observed
) -> tuple[tuple[Floats, Floats], list[Notice]]:
    """Of flashes and of strokes, by the sensors that were really up, and what the model assumes."""
    network, model = SensorNetwork.of(workspace), workspace.settings.efficiency
    history = sensor_history(workspace, workspace.archive.manifest(), network)
    uptime = uptime_of(history) if history else None
    efficiencies = efficiency_on(
        extent,
        network.sensors,
        model,
        corrections=network.corrections,
        locator=network.locator,
        spans_ns=observed.spans_ns(),
        uptime=uptime,
    )
    notices = list(model_notices(Network.of(network.sensors, model, network.corrections, network.locator)))
    if uptime and uptime.out_of_use:
        notices.append(notice("efficiency_counts_outages"))
    return efficiencies, notices
