* Staffing a help desk at least cost: a covering LP.
* Each row is a four-hour period, with the number of people that it needs.
* Each column is a shift, with its wage and the periods that it covers.
NAME          shifts
ROWS
 N  wages
 G  h00_04
 G  h04_08
 G  h08_12
 G  h12_16
 G  h16_20
 G  h20_24
COLUMNS
    night     wages              220   h00_04               1
    night     h04_08               1
    early     wages              180   h04_08               1
    early     h08_12               1
    day       wages              160   h08_12               1
    day       h12_16               1
    late      wages              165   h12_16               1
    late      h16_20               1
    evening   wages              185   h16_20               1
    evening   h20_24               1
    midnight  wages              215   h20_24               1
    midnight  h00_04               1
    long_day  wages              250   h08_12               1
    long_day  h12_16               1   h16_20               1
    lunch     wages               95   h12_16               1
RHS
    need      h00_04               3   h04_08               5
    need      h08_12              12   h12_16              15
    need      h16_20              11   h20_24               6
BOUNDS
 UP limit     long_day             4
ENDATA
