; The orchestra that own-orchestra.xml names.
sr = 44100
ksmps = 32
nchnls = 2
0dbfs = 1

; A contour's present value, from the table that holds it over the note.
opcode Curve, k, i
  iTable xin
  xout oscil1i:k(0, 1, p3, iTable)
endop

; Reed: p4 is the table of the amplitude, p5 that of the brightness, p6 hertz, p7 pan.
instr 1
  aGate linsegr 0, 0.02, 1, 0.06, 0
  aTone foscili a(Curve(p4)) * aGate, p6, 1, 2, 0.23 * Curve(p5), -1
  aLeft, aRight pan2 aTone, p7
  outs aLeft, aRight
endin

; Chiff: p4 is the amplitude, p5 the centre of the noise in hertz, p6 pan.
instr 2
  aPuff linseg 0, p3 / 3, p4, 2 * p3 / 3, 0
  aNoise rand aPuff
  aLeft, aRight pan2 butterbp(aNoise, p5, p5 / 3), p6
  outs aLeft, aRight
endin

; Tine: p4 is the amplitude, p5 the pitch as octave.pitch-class, p6 the table of the index of modulation, p7 pan.
instr 3
  aDecay expon p4, 1, p4 / 4
  kIndex = Curve(p6) * expon:k(1, 1, 1 / 8)
  aGate linsegr 0, 0.004, 1, 0.1, 0
  aTone foscili aDecay * aGate, cpspch(p5), 1, 1, kIndex, -1
  aLeft, aRight pan2 aTone, p7
  outs aLeft, aRight
endin
