*<meta creator='lp_solve v5.5'>
*<meta rows=1>
*<meta columns=2>
*<meta equalities=0>
*<meta integers=2>
*<meta origsense='MAX'>
*
NAME                  
ROWS
 N  R0      
 L  c1      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    x         R0        -3.000000000   c1        1.0000000000
    y         R0        -7.000000000   c1        2.0000000000
    MARK0001  'MARKER'                 'INTEND'
RHS
    RHS       R0        -100.0000000   c1        6.0000000000
BOUNDS
 LO BND       x         0.0000000000
 UP BND       x         4.0000000000
 LO BND       y         0.0000000000
 UP BND       y         3.0000000000
ENDATA
