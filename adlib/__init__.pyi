# adlib's public names. Type checkers read this list, and so does __init__.py.

from . import (
    checks as checks,
    datasets as datasets,
    examples as examples,
    experiments as experiments,
    explorers as explorers,
    formulas as formulas,
    plots as plots,
    reference as reference,
    selection as selection,
)
from .beyond.arrivals import Arrivals as Arrivals, random_arrivals as random_arrivals
from .beyond.competition import Equilibrium as Equilibrium, equilibrium as equilibrium
from .beyond.day import DailyPrices as DailyPrices, daily_prices as daily_prices
from .curves import DemandCurve as DemandCurve, Exponential as Exponential, Uniform as Uniform
from .editor import Workbench as Workbench, workbench as workbench
from .electrical import effective_resistance as effective_resistance, laplacian as laplacian
from .errors import AdlibWarning as AdlibWarning, SolverError as SolverError
from .explorers import explore as explore
from .extended import Plan as Plan, optimal_plan as optimal_plan, optimal_plans as optimal_plans
from .influence import price_sensitivity as price_sensitivity
from .network import Network as Network
from .pricing import Prices as Prices, optimal_prices as optimal_prices
from .readers import (
    Trips as Trips,
    read_network as read_network,
    read_tntp as read_tntp,
    read_trips as read_trips,
)
from .selection import (
    Selection as Selection,
    select_advertisers as select_advertisers,
    select_arc as select_arc,
    select_location as select_location,
)

__version__: str
__all__: list[str]
