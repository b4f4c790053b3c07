Original music, written and encoded as a sample for this project.


12/21/26 ensemble
WK#:2         MV#:1
Original
Overtones

Organ

Group memberships: score
score: part 2 of 3
$  K:0   Q:4   T:4/4   C:4   D:Andante
C4     8      1 h     u        pp
C4     8      1 h     u
 G4    8      1 h     u
measure 2
C4    16      1 w     u
 E4   16      1 w     u
 G4   16      1 w     u
measure 3
C4    16      1 w     u
 E4   16      1 w     u
 G4   16      1 w     u
measure 4
C4    16      1 w     u        p
 E4   16      1 w     u
 G4   16      1 w     u
 Bf4  16      1 w f   u
measure 5
E4    16      1 w     u
 G4   16      1 w     u
 Bf4  16      1 w f   u
 D5   16      1 w     u
measure 6
C4    16      1 w     u
 G4   16      1 w     u
 Bf4  16      1 w f   u
 D5   16      1 w     u
measure 7
C4    16      1 w     u        pp
 G4   16      1 w     u
 Bf4  16      1 w f   u
measure 8
C4    16      1 w     u        F
 E4   16      1 w     u
 G4   16      1 w     u
mheavy2
/END
