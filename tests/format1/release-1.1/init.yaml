# Paths are relative to this file. To use a `# key:`, remove its `# `.
format: 1
name: orders

# The start moves on with each new price file. A date here would stay put.
start: first 06:00 of the prices  # at first, 2026-03-23 06:00
timezone: Europe/Berlin
horizon: 30

jobs:
  file: orders.csv
  columns:
    id: Order
    duration: Duration                        # 'Duration (min)', in min
    size: Weight                              # 'Weight (kg)', in kg
    family: Recipe
    due: Due                                  # 'Due', in dates
  # duration_unit: h                          # where a column names none
late_per_hour: 15

tariff:
  file: prices.csv
  column: Price (EUR/MWh)
  # fallback: 0.25                            # after the last price; or 7d
  # As the file itself tells, which a setting would overrule:
  # unit: EUR/MWh
  # stamps: start
  # The stamps name no zone, and so are on the plant's clock.

capacity: 600 kg
power: 90
# Examples of the oven's other keys. Several ovens go under `machines:`.
# min_load: 10%                               # of a batch
# changeover: 30min                           # the least pause
# down: [{days: sat-sun}]
# warm_up: {duration: 2h, power: 140}         # from off to ready
# idle_power: 27                              # while ready; needs warm_up
# cool_down: {duration: 1h, power: 4.5}       # needs warm_up
# starts_warm: true                           # needs warm_up
# standby: [{name: low, power: 9, warm_up: {duration: 1h, power: 140}}]
# family_power: {harden: 72}
# setups: [{duration: 30min, cost: 10}]       # between two families
# last_family: harden                         # before the start

# staffed: [{days: mon-fri, from: "06:00", to: "22:00"}]
# late_fee: 200                               # lets a job miss its due date
# site:
#   max_power: 450                            # kW, for the whole site
#   interval: 15min                           # the meter's
#   base_load: 90                             # or {file: meter.csv}
#   generation: 0                             # or {file: solar.csv}
#   export_price: 0                           # per kWh of surplus
#   demand_charges: [{price: 8.5, peak_so_far: 180}]  # per kW
