# yaml-language-server: $schema=../../formats/instance.schema.json
# A week in a made-up coating shop with solar panels. Its connection carries two ovens by night,
# but not all three, and by day the rest of the shop takes its share.
name: solar-roof
start: 2025-06-16 06:00
timezone: Europe/Berlin
horizon: 2025-06-20 22:00
slot: 30min

site:
  max_power: 200
  base_load: {file: meter.csv, repeat: true}    # an earlier week, without the ovens
  generation: {file: solar.csv}                 # this week's forecast
  export_price: 0.06
  demand_charges:
    - {name: monthly peak, price: 11, peak_so_far: 150}
    - {name: evening peak, price: 6, peak_so_far: 90, days: mon-fri, from: "17:00", to: "20:00"}

tariff:
  price: 0.24
  rules:
    - {from: "22:00", to: "06:00", price: 0.15}

machines:
  - {name: large, capacity: 12, power: 95}
  - {name: medium, capacity: 8, power: 70}
  - {name: small, capacity: 5, power: 45}

jobs:
  - {id: frames, duration: 6h, size: 10, count: 4, family: powder}
  - {id: panels, duration: 4h, size: 4, count: 8, family: powder}
  - {id: housings, duration: 5h, size: 7, count: 4, family: enamel, due: 2025-06-19 12:00}
  - {id: brackets, duration: 3h, size: 2, count: 8, family: enamel}
