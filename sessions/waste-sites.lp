\ Where to build waste facilities among 40 regions, so that each region has one within reach.
\ Formulated as in section 5 of Alves and Climaco (1999). The data is made up.
\ cost: of building. population: living in the chosen regions. overlap: facilities within reach, over all regions.
Minimize multi-objectives
 cost:
  + 237000 site_01 + 243000 site_02 + 214000 site_03 + 208000 site_04 + 256000 site_05 + 233000 site_06
  + 239000 site_07 + 280000 site_08 + 185000 site_09 + 168000 site_10 + 234000 site_11 + 316000 site_12
  + 366000 site_13 + 227000 site_14 + 201000 site_15 + 209000 site_16 + 158000 site_17 + 273000 site_18
  + 187000 site_19 + 284000 site_20 + 234000 site_21 + 271000 site_22 + 209000 site_23 + 190000 site_24
  + 238000 site_25 + 263000 site_26 + 267000 site_27 + 244000 site_28 + 202000 site_29 + 347000 site_30
  + 155000 site_31 + 164000 site_32 + 268000 site_33 + 305000 site_34 + 306000 site_35 + 212000 site_36
  + 326000 site_37 + 226000 site_38 + 249000 site_39 + 250000 site_40
 population:
  + 108000 site_01 + 245000 site_02 + 372000 site_03 + 275000 site_04 + 343000 site_05 + 411000 site_06
  + 304000 site_07 + 180000 site_08 + 267000 site_09 + 253000 site_10 + 121000 site_11 + 223000 site_12
  + 60000 site_13 + 260000 site_14 + 392000 site_15 + 281000 site_16 + 329000 site_17 + 154000 site_18
  + 304000 site_19 + 404000 site_20 + 340000 site_21 + 160000 site_22 + 328000 site_23 + 347000 site_24
  + 336000 site_25 + 389000 site_26 + 367000 site_27 + 61000 site_28 + 393000 site_29 + 130000 site_30
  + 327000 site_31 + 270000 site_32 + 76000 site_33 + 217000 site_34 + 88000 site_35 + 276000 site_36
  + 97000 site_37 + 354000 site_38 + 413000 site_39 + 112000 site_40
 overlap:
  + 4 site_01 + 5 site_02 + 2 site_03 + 6 site_04 + 5 site_05 + 5 site_06 + 6 site_07 + 6 site_08 + 7 site_09
  + 7 site_10 + 7 site_11 + 7 site_12 + 8 site_13 + 6 site_14 + 6 site_15 + 6 site_16 + 7 site_17 + 6 site_18
  + 5 site_19 + 5 site_20 + 5 site_21 + 7 site_22 + 6 site_23 + 6 site_24 + 6 site_25 + 5 site_26 + 7 site_27
  + 5 site_28 + 4 site_29 + 7 site_30 + 7 site_31 + 5 site_32 + 6 site_33 + 6 site_34 + 4 site_35 + 6 site_36
  + 4 site_37 + 4 site_38 + 3 site_39 + 3 site_40
Subject To
 reach_01: site_01 + site_02 + site_08 + site_10 >= 1
 reach_02: site_01 + site_02 + site_04 + site_09 + site_11 >= 1
 reach_03: site_03 + site_07 >= 1
 reach_04: site_02 + site_04 + site_07 + site_09 + site_11 + site_13 >= 1
 reach_05: site_05 + site_06 + site_08 + site_10 + site_12 >= 1
 reach_06: site_05 + site_06 + site_08 + site_12 + site_15 >= 1
 reach_07: site_03 + site_04 + site_07 + site_09 + site_13 + site_14 >= 1
 reach_08: site_01 + site_05 + site_06 + site_08 + site_10 + site_12 >= 1
 reach_09: site_02 + site_04 + site_07 + site_09 + site_11 + site_13 + site_14 >= 1
 reach_10: site_01 + site_05 + site_08 + site_10 + site_11 + site_12 + site_16 >= 1
 reach_11: site_02 + site_04 + site_09 + site_10 + site_11 + site_13 + site_16 >= 1
 reach_12: site_05 + site_06 + site_08 + site_10 + site_12 + site_15 + site_18 >= 1
 reach_13: site_04 + site_07 + site_09 + site_11 + site_13 + site_14 + site_16 + site_17 >= 1
 reach_14: site_07 + site_09 + site_13 + site_14 + site_17 + site_19 >= 1
 reach_15: site_06 + site_12 + site_15 + site_18 + site_22 + site_23 >= 1
 reach_16: site_10 + site_11 + site_13 + site_16 + site_20 + site_21 >= 1
 reach_17: site_13 + site_14 + site_17 + site_19 + site_20 + site_24 + site_25 >= 1
 reach_18: site_12 + site_15 + site_18 + site_21 + site_22 + site_27 >= 1
 reach_19: site_14 + site_17 + site_19 + site_24 + site_29 >= 1
 reach_20: site_16 + site_17 + site_20 + site_25 + site_26 >= 1
 reach_21: site_16 + site_18 + site_21 + site_22 + site_26 >= 1
 reach_22: site_15 + site_18 + site_21 + site_22 + site_23 + site_27 + site_28 >= 1
 reach_23: site_15 + site_22 + site_23 + site_27 + site_28 + site_31 >= 1
 reach_24: site_17 + site_19 + site_24 + site_25 + site_29 + site_30 >= 1
 reach_25: site_17 + site_20 + site_24 + site_25 + site_26 + site_30 >= 1
 reach_26: site_20 + site_21 + site_25 + site_26 + site_33 >= 1
 reach_27: site_18 + site_22 + site_23 + site_27 + site_28 + site_31 + site_32 >= 1
 reach_28: site_22 + site_23 + site_27 + site_28 + site_31 >= 1
 reach_29: site_19 + site_24 + site_29 + site_30 >= 1
 reach_30: site_24 + site_25 + site_29 + site_30 + site_35 + site_36 + site_37 >= 1
 reach_31: site_23 + site_27 + site_28 + site_31 + site_32 + site_34 + site_38 >= 1
 reach_32: site_27 + site_31 + site_32 + site_33 + site_34 >= 1
 reach_33: site_26 + site_32 + site_33 + site_34 + site_36 + site_39 >= 1
 reach_34: site_31 + site_32 + site_33 + site_34 + site_38 + site_40 >= 1
 reach_35: site_30 + site_35 + site_36 + site_37 >= 1
 reach_36: site_30 + site_33 + site_35 + site_36 + site_37 + site_39 >= 1
 reach_37: site_30 + site_35 + site_36 + site_37 >= 1
 reach_38: site_31 + site_34 + site_38 + site_40 >= 1
 reach_39: site_33 + site_36 + site_39 >= 1
 reach_40: site_34 + site_38 + site_40 >= 1
Binaries
 site_01 site_02 site_03 site_04 site_05 site_06 site_07 site_08 site_09 site_10 site_11 site_12 site_13
  site_14 site_15 site_16 site_17 site_18 site_19 site_20 site_21 site_22 site_23 site_24 site_25 site_26
  site_27 site_28 site_29 site_30 site_31 site_32 site_33 site_34 site_35 site_36 site_37 site_38 site_39
  site_40
End
