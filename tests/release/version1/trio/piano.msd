Original music, written and encoded as a sample for this project.


12/21/26 ensemble
WK#:1         MV#:1
Original
Little Minuet

Piano

Group memberships: score
score: part 2 of 3
$  K:1   Q:4   T:3/4   C1:4   C2:22   D:Allegretto
*               G      1p
rest   4      1 q      1
B3     4      1 q     u1
 D4           1 q     u1
 G4           1 q     u1
B3     4      1 q     u1
 D4           1 q     u1
 G4           1 q     u1
back  12
G3    12      2 h.    d2
measure 2
rest   4      1 q      1
C4     4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
C4     4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
back  12
G3    12      2 h.    d2
measure 3
rest   4      1 q      1
C4     4      1 q     u1
 E4           1 q     u1
 A4           1 q     u1
C4     4      1 q     u1
 D4           1 q     u1
 F#4          1 q     u1
back  12
A3    12      2 h.    d2
measure 4
B3     4      1 q     u1
 D4           1 q     u1
 G4           1 q     u1
D4     2      1 e     u1 [     (
E4     2      1 e     u1 =
F#4    2      1 e     u1 =
G4     2      1 e     u1 ]     )
back  12
G3    12      2 h.    d2
measure 5
*               E     01
rest   4      1 q      1
B3     4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
B3     4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
back  12
E3    12      2 h.    d2
measure 6
rest   4      1 q      1
C#4    4      1 q #   u1
 E4           1 q     u1
 G4           1 q     u1
C#4    4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
*               F    151
back  12
E3    12      2 h.    d2
 A3           2 h.    d2
measure 7
*               G      1f
D4     8      1 h     u1
 F#4          1 h     u1
 A4           1 h     u1
C#4    4      1 q #   u1
 E4           1 q     u1
 G4           1 q     u1
back  12
A3     8      2 h     d2
A3     4      2 q     d2
measure 8
D4     8      1 h     u1
 F#4          1 h     u1
rest   4      1 q      1
back  12
D3     8      2 h     d2
 A3           2 h     d2
rest   4      2 q      2
mheavy2 9       :|
*               G      1mp
A4     2      1 e     d1 [     (
B4     2      1 e     d1 =
C5     2      1 e n   d1 =     +
D5     2      1 e     d1 =
C5     2      1 e     d1 =
A4     2      1 e     d1 ]     )
back  12
F#3   12      2 h.    d2
 A3           2 h.    d2
measure 10
B4     6      1 q.    d1       (
C5     2      1 e     d1
D5     4      1 q     d1       )
back  12
G3    12      2 h.    d2
 B3           2 h.    d2
measure 11
E5     2      1 e     d1 [     (
D5     2      1 e     d1 =
C5     2      1 e     d1 =
B4     2      1 e     d1 =
A4     2      1 e     d1 =
G4     2      1 e     d1 ]     )
back  12
G3     8      2 h     d2
 C4           2 h     d2
A3     4      2 q     d2
 C4           2 q     d2
measure 12
G4     4      1 q     u1       (
F#4    4      1 q     u1       )
rest   4      1 q      1
back  12
A3     8      2 h     d2
 D4           2 h     d2
rest   4      2 q      2
measure 13
*               G      1mf
rest   4      1 q      1
B3     4      1 q     u1
 D4           1 q     u1
 G4           1 q     u1
B3     4      1 q     u1
 D4           1 q     u1
 G4           1 q     u1
back  12
G3    12      2 h.    d2
measure 14
rest   4      1 q      1
C4     4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
C4     4      1 q     u1
 E4           1 q     u1
 G4           1 q     u1
back  12
G3    12      2 h.    d2
measure 15
*               E    151
B3     8      1 h     u1
 D4           1 h     u1
 G4           1 h     u1
C4     4      1 q     u1
 D4           1 q     u1
 F#4          1 q     u1
*               F     01
back  12
G3     8      2 h     d2
A3     4      2 q     d2
measure 16
*               G      1p
B3    12      1 h.    u1       F
 D4           1 h.    u1
 G4           1 h.    u1
back  12
G2    12      2 h.    u2       F
 D3           2 h.    u2
mheavy2
/END
