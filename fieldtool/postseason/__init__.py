"""From a stock's seasons, harvests and tag recoveries to its brood table, escapement goal and forecast.

Public, and kept working from release to release: the names in `__all__`.
"""

from fieldtool.postseason.chain import STEPS, Reconstruction, reconstruct
from fieldtool.postseason.inputs.stock import Stock, load_stock
from fieldtool.postseason.results import Result
from fieldtool.postseason.send import send_to_camps
from fieldtool.postseason.single_files import contribution, plan_release, ricker, state_space
from fieldtool.postseason.steps.allowable import allowable_catch
from fieldtool.postseason.writing import write_reconstruction

__all__ = [
    "STEPS",
    "Reconstruction",
    "Result",
    "Stock",
    "allowable_catch",
    "contribution",
    "load_stock",
    "plan_release",
    "reconstruct",
    "ricker",
    "send_to_camps",
    "state_space",
    "write_reconstruction",
]
