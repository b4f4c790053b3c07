Original music, written and encoded as a sample for this project.


12/21/26 ensemble
WK#:1         MV#:1
Original
Little Minuet

Violin

Group memberships: score
score: part 1 of 3
$  K:1   Q:4   T:3/4   C:4   D:Allegretto
D5     4      1 q     d        (p
B4     2      1 e     d  [
C5     2      1 e     d  ]
D5     4      1 q     d        )
measure 2
E5     6      1 q.    d        (
G5     2      1 e     d        )
E5     4      1 q     d        .
measure 3
C5     2      1 e     d  [     (
E5     2      1 e     d  =
D5     2      1 e     d  =
C5     2      1 e     d  =
B4     2      1 e     d  =
A4     2      1 e     d  ]     )
measure 4
B4     8      1 h     d        (
G4     4      1 q     u        )
measure 5
*               E     0
G4     2      1 e     u  [     (
B4     2      1 e     u  ]
E5     4      1 q     d        )
G5     4      1 q     d        .
measure 6
G5     6      1 q.    d        (
F#5    2      1 e     d  [
E5     2      1 e     d  =
C#5    2      1 e #   d  ]     )
*               F    15
measure 7
D5     2      1 e     d  [     (f
F#5    2      1 e     d  ]
A5     4      1 q     d        )
C#5    4      1 q #   d        t
measure 8
D5     8      1 h     d
rest   4      1 q
mheavy2 9       :|
rest   4      1 q
*               D +     pizz.
F#4    4      1 q     u        p
D4     4      1 q     u
measure 10
rest   4      1 q
G4     4      1 q     u
G4     4      1 q     u
measure 11
rest   4      1 q
E4     4      1 q     u
E4     4      1 q     u
measure 12
D4     4      1 q     u
rest   4      1 q
rest   4      1 q
measure 13
*               D +     arco
D5     4      1 q     d        (mf
B4     2      1 e     d  [
C5     2      1 e     d  ]
D5     4      1 q     d        )
measure 14
E5     2      1 e     d  [     (
F#5    2      1 e     d  ]
G5     4-     1 q     d        -
G5     2      1 e     d  [
E5     2      1 e     d  ]     )
measure 15
*               E    15
D5     6      1 q.    d        (
B4     2      1 e     u  [     )
A4     3      1 e.    u  =     (
G4     1      1 s     u  ]\    )
*               F     0
measure 16
G4    12      1 h.    u        Fp
mheavy2
/END
