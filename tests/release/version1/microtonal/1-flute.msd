Original music, written and encoded as a sample for this project.


12/21/26 ensemble
WK#:2         MV#:1
Original
Overtones

Flute

Group memberships: score
score: part 1 of 3
$  K:0   Q:4   T:4/4   C:4   D:Andante
rest  16      1 w
measure 2
rest   4      1 q
C5     4      1 q     d        (p
D5     4      1 q     d
E5     4      1 q     d        )
measure 3
G5     8      1 h     d        (
F#5    4      1 q #   d
E5     4      1 q     d        )
measure 4
*               E     0
D5     4      1 q     d        (
E5     4      1 q     d
G5     4      1 q     d
Af5    4      1 q f   d        )
*               F    15
measure 5
Bf5   12      1 h.f   d        (f
Af5    2      1 e f   d  [
G5     2      1 e     d  ]     )
measure 6
*               E    15
F#5   16      1 w #   d
*               F     0
measure 7
E5     8      1 h     d        (p
D5     8      1 h     d        )
measure 8
C5    16      1 w     d        F
mheavy2
/END
