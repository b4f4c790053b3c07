Original music, written and encoded as a sample for this project.


12/21/26 ensemble
WK#:2         MV#:1
Original
Overtones

Violoncello

Group memberships: score
score: part 3 of 3
$  K:0   Q:4   T:4/4   C:22   D:Andante
C2    16-     1 w     u        -p
measure 2
C2    16      1 w     u
measure 3
C3     8      1 h     u        (
G3     8      1 h     d        )
measure 4
*               E     0
C3    16      1 w     u
*               F    15
measure 5
C2    16-     1 w     u        -mf
measure 6
*               E    15
C2    16      1 w     u
*               F     0
measure 7
G3     8      1 h     d        (p
C3     8      1 h     u        )
measure 8
C2    16      1 w     u        F
mheavy2
/END
