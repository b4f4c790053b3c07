Original music, written and encoded as a sample for this project.


12/21/26 ensemble
WK#:1         MV#:1
Original
Little Minuet

Violoncello

Group memberships: score
score: part 3 of 3
$  K:1   Q:4   T:3/4   C:22   D:Allegretto
G2     8      1 h     u        (p
B2     4      1 q     u        )
measure 2
C3    12      1 h.    u
measure 3
A2     8      1 h     u        (
D3     4      1 q     d        )
measure 4
G3     4      1 q     d        .
D3     4      1 q     d        .
B2     4      1 q     u        .
measure 5
*               E     0
E3     8      1 h     d        (
G2     4      1 q     u        )
measure 6
A2     8      1 h     u        (
G2     4      1 q     u        )
*               F    15
measure 7
F#2    4      1 q     u        f
A2     4      1 q     u
A2     4      1 q     u
measure 8
D3     4      1 q     d        .
A2     4      1 q     u        .
D2     4      1 q     u        .
mheavy2 9       :|
*               D +     pizz.
D3     4      1 q     d        p
rest   4      1 q
A2     4      1 q     u
measure 10
G2     4      1 q     u
rest   4      1 q
B2     4      1 q     u
measure 11
C3     4      1 q     u
rest   4      1 q
A2     4      1 q     u
measure 12
D3     4      1 q     d
D2     4      1 q     u
rest   4      1 q
measure 13
*               D +     arco
G2     8      1 h     u        (mf
B2     4      1 q     u        )
measure 14
C3    12      1 h.    u
measure 15
*               E    15
D3     8      1 h     d        (
D2     4      1 q     u        )
*               F     0
measure 16
G2    12      1 h.    u        Fp
mheavy2
/END
