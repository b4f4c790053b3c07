sr = 44100
ksmps = 32
nchnls = 2
0dbfs = 32768

gaLeft init 0
gaRight init 0

; The resonances of each body: pairs of a key number and a gain in decibels.
giStrings ftgen 0, 0, -160, -27, 0, 0, 55, 0, 61, 2, 66, -1, 71, 3, 78, -2, 84, 2, 89, -5, 96, 3, 102, 4, 110, -7, \
                                 120, -24, 159, -80
giPipe    ftgen 0, 0, -160, -27, 0, 0, 66, 0, 74, 3, 85, 4, 92, -3, 100, -5, 110, -20, 159, -90
giThroat  ftgen 0, 0, -160, -27, 0, 0, 66, 1, 75, 8, 80, 2, 85, 7, 93, -14, 101, 3, 104, 2, 110, -24, 159, -90
giBoard   ftgen 0, 0, -160, -27, 0, -2, 48, 0, 62, 3, 84, 2, 98, -3, 108, -12, 120, -30, 159, -80
giWaves[] init 512

; The table of one period through iBody, with no partial that would alias. Partial n has 1/n of the amplitude,
; and fades out above partial iKnee. Each of the eight iKinds of wave is made once for every three keys.
opcode Wave, i, iiiii
  iKind, iHertz, iBody, iKnee, iEven xin
  iBand = limit(ceil(23 + 4 * log2(iHertz / 440)), 0, 63)
  if giWaves[iKind * 64 + iBand] == 0 then
    iCount = limit(int(0.47 * sr / (440 * 2 ^ ((iBand - 23) / 4))), 1, 72)
    iPartials[] init 3 * iCount
    iPower = 0
    iN = 1
    while iN <= iCount do
      iGain = ampdb(tablei:i(limit(iBand * 3 - 1 + 12 * log2(iN), 0, 158), iBody))
      iGain = iGain / iN / (1 + (iN / iKnee) ^ 2) * (iN % 2 == 0 ? iEven : 1)
      iGain = (iN == 1 ? iGain : min(iGain, 0.6 * iPartials[1]))
      iPartials[3 * iN - 3] = iN
      iPartials[3 * iN - 2] = iGain
      iPartials[3 * iN - 1] = 23 * iN * (iN - 1) ; scattered phases take the buzz out of low notes
      iPower += iGain ^ 2
      iN += 1
    od
    while iN > 1 do
      iN -= 1
      iPartials[3 * iN - 2] = iPartials[3 * iN - 2] / sqrt(iPower)
    od
    iTable ftgen 0, 0, 4096, -9, iPartials
    giWaves[iKind * 64 + iBand] = iTable
  endif
  xout giWaves[iKind * 64 + iBand]
endop

; Through iTable over the note, in units of iUnit. With no table, from iFrom to iTo by equal ratios. Then steady.
opcode Follow, k, iiii
  iFrom, iTo, iTable, iUnit xin
  if iTable == 0 then
    kValue expseg max(iFrom, 0.00001), max(p3, 2 / kr), max(iTo, 0.00001), 1, max(iTo, 0.00001)
  else
    kValue = tablei:k(linseg:k(0, max(p3, 2 / kr), 0.999999), iTable, 1) / iUnit ; 1 would read the step before
  endif
  xout kValue
endop

; The highest value on that way.
opcode Top, i, iii
  iFrom, iTo, iTable xin
  iTop = max(iFrom, iTo)
  if iTable != 0 then
    iValues[] init ftlen(iTable)
    copyf2array iValues, iTable
    iTop = max(iTop, maxarray:i(iValues))
  endif
  xout iTop
endop

; Opens at the onset and closes after the release, with no corner at either.
opcode Gate, k, ii
  iAttack, iRelease xin
  kLine linsegr 0, max(iAttack, 1 / kr), 1, iRelease, 0
  xout kLine * kLine * (3 - 2 * kLine)
endop

opcode Fade, k, i
  iSeconds xin
  xout exp(-timeinsts() / iSeconds)
endop

; Noise in a band around iHertz, as strong as a sine wave of amplitude 1.
opcode Hiss, a, ii
  iHertz, iWidth xin
  iCentre = limit(iHertz, 20, 0.3 * sr)
  iBand = min(iCentre * iWidth, 0.3 * sr) ; the filter is unstable when its band is wider than half of sr
  aWhite rand sqrt(0.48 * sr / iBand), frac(p2 * 0.618 + iHertz * 0.01) * 0.9 + 0.05, 1
  xout butterbp(aWhite, iCentre, iBand)
endop

; A tone that is kept going. It brightens as it grows louder, and a long one begins to shimmer.
opcode Held, a, kkiiiiiiiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred, iKind, iBody, iEven, iAttack, iBreath, iShimmer xin
  kGate Gate min(iAttack * (1 + 0.3 * iSlurred) / (1 + 4 * iAccent), p3 / 2), 0.07
  kBite = Fade(0.06) * (1 - iSlurred) * (0.4 + 4 * iAccent)
  kWave oscili linseg:k(0, 0.15, 0, 0.4, iShimmer), 5.2 + frac(iHertz * 0.37 + p2), -1, frac(p2 * 0.7)
  kPlayed = kHertz * (1 + 0.0013 * kWave)
  kBright = limit(0.15 + 0.5 * sqrt(kLevel) + 0.2 * kBite + 0.14 * kWave, 0, 1) * kGate
  kAmp = kLevel * kGate * (1 + 0.05 * kWave)
  aMellow oscili a(kAmp * (1 - kBright)), kPlayed, Wave(iKind, iTop, iBody, 2.5, iEven)
  aBright oscili a(kAmp * kBright), kPlayed, Wave(iKind + 1, iTop, iBody, 30, iEven)
  xout aMellow + aBright + Hiss(1400 + iHertz, 1) * a(kAmp * iBreath * (1 + 4 * kBite))
endop

; A string that is set going once. Its upper partials die first, and a high one dies sooner than a low one.
opcode Struck, a, kkiiiiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iRing, iDamping, iKnock, iTwin xin
  iLife = iRing * (262 / iHertz) ^ 0.5
  iMellow Wave 6, iTop, giBoard, 2.5, 1
  kAmp = 1.3 * kLevel * Gate(0.004, iDamping)
  kBright = limit(0.3 + 0.45 * sqrt(iLevel) + iAccent, 0, 1) * Fade(iLife / 3)
  kBody = kAmp * (0.55 * Fade(iLife / 4) + 0.45 * Fade(iLife))
  aMellow oscili a(kBody * (1 - kBright)), kHertz, iMellow
  aBright oscili a(kBody * kBright), kHertz, Wave(7, iTop, giBoard, 14, 1)
  aTwin oscili a(kAmp * iTwin * Fade(iLife)), kHertz * cent(1.5), iMellow
  xout aMellow + aBright + aTwin + Hiss(300 + iHertz, 1.5) * a(kAmp * iKnock * Fade(0.012))
endop

; The seven timbres. Each takes the level (1 is forte) and the hertz, now and at the onset, the highest hertz,
; the accent, and whether a slur leads into the note.
opcode Bowed, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  xout Held(kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred, 0, giStrings, 1, 0.03, 0.006, 1)
endop

opcode Wind, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  xout Held(kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred, 2, giPipe, 0.5, 0.022, 0.008, 0.4)
endop

opcode Voice, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  xout Held(kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred, 4, giThroat, 1, 0.04, 0.004, 1.3)
endop

opcode Keyboard, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  xout Struck(kLevel, kHertz, iLevel, iHertz, iTop, iAccent, 1.8, 0.1, 0.06, 0.12)
endop

opcode Plucked, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  xout Struck(kLevel, kHertz, iLevel, iHertz, iTop, iAccent, 0.3, 0.2, 0.1, 0.05)
endop

opcode Drum, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  kAmp = kLevel * Gate(0.004, 0.3)
  iModes = (iTop < sr / 5 ? 1 : 0)
  aHead oscili a(kAmp * Fade(0.5)), kHertz
  aFifth oscili a(kAmp * iModes * 0.45 * Fade(0.35)), kHertz * 1.5
  aOctave oscili a(kAmp * iModes * 0.25 * Fade(0.25)), kHertz * 1.98
  aTenth oscili a(kAmp * iModes * 0.15 * Fade(0.15)), kHertz * 2.44
  xout aHead + aFifth + aOctave + aTenth + Hiss(3 * iHertz, 2) * a(kAmp * (0.25 + iAccent) * Fade(0.03))
endop

opcode Noise, a, kkiiiii
  kLevel, kHertz, iLevel, iHertz, iTop, iAccent, iSlurred xin
  xout Hiss(iHertz, 0.8) * a(0.5 * kLevel * Gate(0.004, 0.02))
endop

; Puts a sound on the stage, from 0 at the left to 1 at the right.
opcode Place, 0, ai
  aSound, iPan xin
  iAngle = limit(iPan, 0, 1) * $M_PI_2
  gaLeft += aSound * cos(iAngle)
  gaRight += aSound * sin(iAngle)
endop

; Leaves all below 0.8 as it is, and bends what is above so that it stays under 0.98.
opcode Ceiling, a, a
  aIn xin
  aClean limit aIn, -0.8, 0.8
  xout aClean + 0.18 * tanh((aIn - aClean) / 0.18)
endop

instr Room
  denorm gaLeft, gaRight
  aLeft, aRight reverbsc gaLeft, gaRight, 0.74, min(6000, 0.4 * sr), sr, 0.1
  outs 0dbfs * Ceiling(giForte * (gaLeft + 0.17 * aLeft)), 0dbfs * Ceiling(giForte * (gaRight + 0.17 * aRight))
  clear gaLeft, gaRight
endin
schedule "Room", 0, -1
