\ How to power an island for a year. The data is made up.
\ Whole numbers: wind farms, solar parks, a cable to the mainland and a wood-fired plant.
\ Amounts, in GWh for each season: diesel, biofuel in the same engines, wood, and imports through the cable.
\ cost: thousands of euros a year. co2: tonnes. land: hectares, for the sites and for growing the wood.
Minimize multi-objectives
 cost:
  + 14600 wind_farms + 5300 solar_parks + 5200 cable + 1900 wood_plant + 150 diesel_winter + 150 diesel_spring
  + 150 diesel_summer + 150 diesel_autumn + 290 biofuel_winter + 290 biofuel_spring + 290 biofuel_summer
  + 290 biofuel_autumn + 125 wood_winter + 125 wood_spring + 125 wood_summer + 125 wood_autumn
  + 168 import_winter + 96 import_spring + 82 import_summer + 121 import_autumn
 co2:
  + 720 diesel_winter + 720 diesel_spring + 720 diesel_summer + 720 diesel_autumn + 140 biofuel_winter
  + 140 biofuel_spring + 140 biofuel_summer + 140 biofuel_autumn + 40 wood_winter + 40 wood_spring
  + 40 wood_summer + 40 wood_autumn + 470 import_winter + 290 import_spring + 210 import_summer
  + 380 import_autumn
 land:
  + 260 wind_farms + 45 solar_parks + 7 wood_winter + 7 wood_spring + 7 wood_summer + 7 wood_autumn
Subject To
 demand_winter: 31 wind_farms + 3 solar_parks + diesel_winter + biofuel_winter + wood_winter
  + 0.94 import_winter >= 130
 demand_spring: 22 wind_farms + 9 solar_parks + diesel_spring + biofuel_spring + wood_spring
  + 0.94 import_spring >= 100
 demand_summer: 13 wind_farms + 12 solar_parks + diesel_summer + biofuel_summer + wood_summer
  + 0.94 import_summer >= 115
 demand_autumn: 26 wind_farms + 6 solar_parks + diesel_autumn + biofuel_autumn + wood_autumn
  + 0.94 import_autumn >= 105
 cable_winter: import_winter - 65 cable <= 0
 cable_spring: import_spring - 65 cable <= 0
 cable_summer: import_summer - 65 cable <= 0
 cable_autumn: import_autumn - 65 cable <= 0
 plant_winter: wood_winter - 40 wood_plant <= 0
 plant_spring: wood_spring - 40 wood_plant <= 0
 plant_summer: wood_summer - 40 wood_plant <= 0
 plant_autumn: wood_autumn - 40 wood_plant <= 0
 biofuel_supply: biofuel_winter + biofuel_spring + biofuel_summer + biofuel_autumn <= 90
Bounds
 wind_farms <= 3
 solar_parks <= 4
Generals
 wind_farms solar_parks
Binaries
 cable wood_plant
End
