from touaco._problem.costs import Costs

class Waits:
    def __init__(self, costs: Costs) -> None: ...
