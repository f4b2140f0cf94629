\ Which of forty made-up projects to fund, within a budget and the staff at hand.
\ npv: net present value, in euros. jobs: created. co2: tonnes a year (its negative weight means "minimise").
Maximize multi-objectives
 npv: Weight=1
  + 211416.45 solar_roofs + 75844.56 bus_lanes + 92133.49 new_depot + 219279.19 heat_network
  + 113865.24 wind_farm + 308715.5 flood_barrier + 486612.76 data_centre + 32781.2 cycle_paths
  + 479809.5 port_cranes + 667690.51 toll_bridge + 444987.93 fibre_rollout + 169853.2 ring_road
  + 23926.35 tree_nursery + 541791.48 science_park + 285479.51 battery_store + 602367.42 rail_freight
  + 154465.03 school_retrofit + 209118.87 cement_works + 99984.82 repair_cafes + 352638.16 airport_apron
  + 70530.07 street_lights + 269770.72 car_park + 425642.15 retail_park + 600451.47 conference_hall
  + 107627.06 care_training + 98508.13 river_ferry + 32395.46 wetland_park + 642134.5 logistics_hub
  + 101943.99 sports_arena + 94720.53 water_reuse + 35312.01 market_hall + 510932.2 hydro_upgrade
  + 195667.7 glassworks + 440954.1 tram_extension + 266987.76 social_housing + 105863.12 start_up_loft
  + 365371.5 biogas_plant + 103588.79 smart_meters + 893200.68 business_campus + 157447.24 apprentice_yard
 jobs: Weight=1
  + 4 solar_roofs + 20 bus_lanes + 23 new_depot + 30 heat_network + 9 wind_farm + 17 flood_barrier
  + 12 data_centre + 25 cycle_paths + 18 port_cranes + 7 toll_bridge + 21 fibre_rollout + 15 ring_road
  + 40 tree_nursery + 23 science_park + 7 battery_store + 30 rail_freight + 15 school_retrofit
  + 17 cement_works + 16 repair_cafes + 23 airport_apron + 7 street_lights + 11 car_park + 13 retail_park
  + 39 conference_hall + 28 care_training + 9 river_ferry + 18 wetland_park + 10 logistics_hub
  + 25 sports_arena + 10 water_reuse + 25 market_hall + 7 hydro_upgrade + 15 glassworks + 17 tram_extension
  + 38 social_housing + 12 start_up_loft + 16 biogas_plant + 11 smart_meters + 24 business_campus
  + 21 apprentice_yard
 co2: Weight=-1
  + 628 solar_roofs + 179 bus_lanes + 599 new_depot + 478 heat_network + 444 wind_farm + 357 flood_barrier
  + 1081 data_centre + 318 cycle_paths + 843 port_cranes + 879 toll_bridge + 276 fibre_rollout + 873 ring_road
  + 163 tree_nursery + 375 science_park + 436 battery_store + 706 rail_freight + 270 school_retrofit
  + 1043 cement_works + 166 repair_cafes + 1049 airport_apron + 146 street_lights + 623 car_park
  + 929 retail_park + 890 conference_hall + 240 care_training + 91 river_ferry + 55 wetland_park
  + 1037 logistics_hub + 628 sports_arena + 574 water_reuse + 240 market_hall + 596 hydro_upgrade
  + 722 glassworks + 551 tram_extension + 938 social_housing + 176 start_up_loft + 358 biogas_plant
  + 322 smart_meters + 564 business_campus + 181 apprentice_yard
Subject To
 budget: + 350000 solar_roofs + 350000 bus_lanes + 400000 new_depot + 750000 heat_network + 550000 wind_farm
  + 400000 flood_barrier + 550000 data_centre + 150000 cycle_paths + 700000 port_cranes + 700000 toll_bridge
  + 450000 fibre_rollout + 500000 ring_road + 100000 tree_nursery + 650000 science_park + 300000 battery_store
  + 550000 rail_freight + 450000 school_retrofit + 700000 cement_works + 150000 repair_cafes
  + 750000 airport_apron + 200000 street_lights + 750000 car_park + 500000 retail_park
  + 600000 conference_hall + 400000 care_training + 150000 river_ferry + 100000 wetland_park
  + 750000 logistics_hub + 350000 sports_arena + 300000 water_reuse + 200000 market_hall
  + 500000 hydro_upgrade + 350000 glassworks + 500000 tram_extension + 650000 social_housing
  + 100000 start_up_loft + 550000 biogas_plant + 150000 smart_meters + 800000 business_campus
  + 150000 apprentice_yard <= 7000000
 staff: + 2 solar_roofs + 5 bus_lanes + 4 new_depot + 5 heat_network + 4 wind_farm + 2 flood_barrier
  + 5 data_centre + 5 cycle_paths + 3 port_cranes + 2 toll_bridge + 3 fibre_rollout + 4 ring_road
  + 6 tree_nursery + 3 science_park + 4 battery_store + 6 rail_freight + 3 school_retrofit + 3 cement_works
  + 2 repair_cafes + 5 airport_apron + 1 street_lights + 5 car_park + 3 retail_park + 6 conference_hall
  + 4 care_training + 2 river_ferry + 5 wetland_park + 2 logistics_hub + 4 sports_arena + 1 water_reuse
  + 5 market_hall + 1 hydro_upgrade + 2 glassworks + 3 tram_extension + 7 social_housing + 1 start_up_loft
  + 3 biogas_plant + 2 smart_meters + 5 business_campus + 4 apprentice_yard <= 56
Binaries
 solar_roofs bus_lanes new_depot heat_network wind_farm flood_barrier data_centre cycle_paths port_cranes
  toll_bridge fibre_rollout ring_road tree_nursery science_park battery_store rail_freight school_retrofit
  cement_works repair_cafes airport_apron street_lights car_park retail_park conference_hall care_training
  river_ferry wetland_park logistics_hub sports_arena water_reuse market_hall hydro_upgrade glassworks
  tram_extension social_housing start_up_loft biogas_plant smart_meters business_campus apprentice_yard
End
