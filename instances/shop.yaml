# yaml-language-server: $schema=../formats/instance.schema.json
# A made-up shop with three ovens, and limits on where and when its jobs run.
name: shop
start: 2024-03-25 06:00
timezone: Europe/Berlin
slot: 30min
horizon: 2024-04-05 18:00

staffed:
  - {days: mon-fri, from: "06:00", to: "22:00"}
  - {days: sat, from: "06:00", to: "14:00"}

machines:
  - name: oven-1
    capacity: 20
    power: 45
    changeover: 30min
    down: [{from: 2024-03-27 08:00, to: 2024-03-27 16:00}]
  - {name: oven-2, capacity: 12, power: 30, changeover: 30min}
  - {name: vacuum, capacity: 8, power: 55, changeover: 1h}

tariff:
  price: 0.19
  rules:
    - {days: mon-fri, from: "07:00", to: "10:00", price: 0.27}
    - {days: mon-fri, from: "17:00", to: "20:00", price: 0.31}
    - {months: mar-sep, from: "11:00", to: "15:00", price: 0.14}
    - {from: "22:00", to: "06:00", price: 0.12}
    - {days: sun, price: 0.12}
  holidays: [2024-03-29, 2024-04-01]

jobs:
  - {id: housing, duration: 8h, size: 6, count: 4, family: anneal}
  - {id: flange, duration: 6h, size: 4, count: 3, family: anneal, due: 2024-03-27 12:00}
  - {id: frame, duration: 10h, size: 15, family: anneal, release: 2024-03-26 14:00}
  - {id: bracket, duration: 5h, size: 2.5, count: 4, family: anneal, release: 2024-03-26 06:00}
  - {id: gear, duration: 4h, size: 3, count: 4, family: temper, max_duration: 5h}
  - {id: shaft, duration: 3h, size: 5, count: 3, family: temper, max_duration: 4h,
     release: 2024-03-25 14:00, due: 2024-03-28 12:00}
  - {id: spring, duration: 1h30, size: 2, count: 3, family: temper, max_duration: 2h,
     machines: [oven-1, oven-2]}
  - {id: die, duration: 7h, size: 4, count: 3, family: harden, machines: [vacuum]}
  - {id: punch, duration: 5h, size: 2, count: 3, family: harden, max_duration: 7h,
     machines: [vacuum], due: 2024-03-26 18:00}
  - {id: rush-order, duration: 2h30, size: 7, count: 2, family: temper,
     release: 2024-03-27 09:00, due: 2024-03-27 20:00}
